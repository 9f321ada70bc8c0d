package qmotif;

import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;

/**
 * Changes to job nodes that a caller which only reads leaves in memory. A sidecar collects them,
 * and makes them with its own rights.
 */
final class Errands {
  private static final Map<String, Queue<Errand>> BY_DATABASE = new ConcurrentHashMap<>();

  private Errands() {}

  record Errand(Consumer<Transaction> work, CompletableFuture<Void> done) {}

  static Errand post(GraphDatabaseService db, Consumer<Transaction> work) {
    Errand errand = new Errand(work, new CompletableFuture<>());
    of(db).add(errand);
    Bell.ring();
    return errand;
  }

  /** False if a sidecar has taken it already. */
  static boolean withdraw(GraphDatabaseService db, Errand errand) {
    return of(db).remove(errand);
  }

  /** Runs all that wait, in their order, and says how many those were. */
  static long collect(Jobs sidecar) {
    long count = 0;
    for (Errand errand = of(sidecar.db()).poll();
        errand != null;
        errand = of(sidecar.db()).poll()) {
      try {
        sidecar.commit(errand.work());
        errand.done().complete(null);
      } catch (RuntimeException failure) {
        errand.done().completeExceptionally(failure);
      }
      count++;
    }
    return count;
  }

  private static Queue<Errand> of(GraphDatabaseService db) {
    return BY_DATABASE.computeIfAbsent(db.databaseName(), name -> new ConcurrentLinkedQueue<>());
  }
}
