package qmotif;

import java.time.Duration;
import org.neo4j.procedure.TerminationGuard;

/** Wakes the sidecars when a job is queued, so that they need not poll. */
final class Bell {
  private static final Object LOCK = new Object();
  private static final Duration LONGEST = Duration.ofSeconds(10);
  private static final long CHECK_MILLIS = 100;
  private static long rung;

  private Bell() {}

  static void ring() {
    synchronized (LOCK) {
      rung++;
      LOCK.notifyAll();
    }
  }

  /** How often it has rung, as soon as that differs from what the caller has heard. */
  static long listen(long heard, long millis, TerminationGuard guard) throws InterruptedException {
    long deadline = System.nanoTime() + Math.min(millis, LONGEST.toMillis()) * 1_000_000;
    synchronized (LOCK) {
      while (rung == heard && System.nanoTime() - deadline < 0) {
        guard.check();
        LOCK.wait(CHECK_MILLIS);
      }
      return rung;
    }
  }
}
