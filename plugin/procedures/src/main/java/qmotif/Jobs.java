package qmotif;

import java.time.Duration;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;
import org.neo4j.kernel.DeadlockDetectedException;
import org.neo4j.procedure.TerminationGuard;

/**
 * Queues jobs and waits for them. Each step has a transaction of its own, with the caller's rights:
 * no sidecar would see a job in the caller's open one. Unless it `writes`, it leaves each change to
 * a job to the sidecar, as an errand.
 */
record Jobs(GraphDatabaseService db, Transaction caller, TerminationGuard guard, boolean writes) {
  static final Label JOB = Label.label("MotifJob");
  static final int MAX_QUEUED = 10_000;
  private static final Label SIDECAR = Label.label("MotifSidecar");
  private static final List<String> STREAMED =
      List.of("resultNodes", "resultSources", "resultTargets", "resultValues", "resultRecord");
  private static final Duration SILENCE = Duration.ofSeconds(6);
  private static final Duration GRACE = Duration.ofSeconds(3);
  private static final Duration COLLECTED_WITHIN = Duration.ofSeconds(30);
  private static final Duration POLL = Duration.ofMillis(25);

  String submit(String task, Map<String, Object> properties) {
    String id = UUID.randomUUID().toString();
    change(
        tx -> {
          if (tx.findNodes(JOB, "status", "queued").stream().count() >= MAX_QUEUED) {
            throw new QmotifException(
                MAX_QUEUED + " jobs are queued already. Start a sidecar, or cancel some.");
          }
          Node job = tx.createNode(JOB);
          properties.forEach(job::setProperty);
          Map.of("jobId", id, "task", task, "status", "queued", "progress", 0.0)
              .forEach(job::setProperty);
          job.setProperty("createdAt", ZonedDateTime.now());
        });
    Bell.ring();
    return id;
  }

  /** Queues a job, and returns its properties once it is done. Ending the query cancels it. */
  Map<String, Object> run(String task, Map<String, Object> properties) {
    Caller.refuseOpenWrites(caller);
    if (!sidecarAppears()) {
      throw new QmotifException("No qmotif sidecar is running. Start one with `qmotif serve`.");
    }
    String id = submit(task, properties);
    Map<String, Object> job;
    try {
      job = await(id);
    } catch (QmotifException refusal) {
      throw refusal;
    } catch (RuntimeException termination) {
      if (!serverIsStopping()) {
        changeSoon(tx -> cancel(tx, id));
      }
      throw termination;
    }
    requireDone(job);
    if (job.containsKey("resultNodes")) {
      changeSoon(tx -> dropRows(tx, id));
    }
    return job;
  }

  /** The result of a job that was submitted earlier. */
  Map<String, Object> fetch(String task, String id) {
    Map<String, Object> job = await(id);
    if (!task.equals(job.get("task"))) {
      throw new QmotifException(
          "The job '%s' is %s. Fetch it with that procedure.".formatted(id, job.get("task")));
    }
    requireDone(job);
    if (job.containsKey("resultNodes") && (writes || sidecarAppears())) {
      change(tx -> dropRows(tx, id));
    } else if (task.endsWith(".stream") && !job.containsKey("resultNodes")) {
      throw new QmotifException("The job's rows were fetched already. Submit it again.");
    }
    return job;
  }

  private static void requireDone(Map<String, Object> job) {
    if (!"done".equals(job.get("status"))) {
      boolean failed = "failed".equals(job.get("status"));
      throw new QmotifException(
          failed ? String.valueOf(job.get("error")) : "The job was cancelled.");
    }
  }

  /** A stream's rows can be large, so they leave the job once they are handed over. */
  private static void dropRows(Transaction tx, String id) {
    STREAMED.forEach(find(tx, id)::removeProperty);
  }

  /** Returns once the change is committed. */
  private void change(Consumer<Transaction> work) {
    if (writes) {
      commit(work);
      return;
    }
    Errands.Errand errand = Errands.post(db, work);
    long deadline = System.nanoTime() + COLLECTED_WITHIN.toNanos();
    try {
      while (!errand.done().isDone()) {
        if (System.nanoTime() - deadline > 0 && Errands.withdraw(db, errand)) {
          throw new QmotifException(
              "No sidecar took the job from this server. Upgrade the sidecar with the jar; in a"
                  + " cluster, call the procedure on the leader.");
        }
        guard.check();
        LockSupport.parkNanos(POLL.toNanos() / 10);
      }
      errand.done().join();
    } catch (CompletionException failure) {
      throw new QmotifException(failure.getCause().getMessage(), failure);
    } finally {
      Errands.withdraw(db, errand);
    }
  }

  private void changeSoon(Consumer<Transaction> work) {
    if (writes) {
      commit(work);
    } else {
      Errands.post(db, work);
    }
  }

  void commit(Consumer<Transaction> work) {
    apart(
        tx -> {
          work.accept(tx);
          return tx;
        });
  }

  Map<String, Object> await(String id) {
    Caller.refuseOpenWrites(caller);
    while (!hasEnded(id)) {
      if (!sidecarAppears() && isOpen(read(id))) {
        throw new QmotifException(
            "No qmotif sidecar is running. Start one with `qmotif serve`; job %s waits for it."
                .formatted(id));
      }
      pause();
    }
    return read(id);
  }

  /** It takes no lock, to stay out of the sidecar's way. A status that it misses counts as open. */
  private boolean hasEnded(String id) {
    return !isOpen(apart(tx -> find(tx, id).getProperties("status")));
  }

  private Map<String, Object> read(String id) {
    return apart(tx -> Settled.read(tx, find(tx, id), Node::getAllProperties))
        .orElseThrow(() -> unknown(id));
  }

  Map<String, Object> cancel(String id) {
    return apart(tx -> cancel(tx, id));
  }

  private static Map<String, Object> cancel(Transaction tx, String id) {
    Node job = find(tx, id);
    tx.acquireWriteLock(job);
    if (isOpen(job.getProperties("status"))) {
      job.setProperty("status", "cancelled");
      job.setProperty("finishedAt", ZonedDateTime.now());
    }
    return job.getAllProperties();
  }

  /** Neo4j locks a node in two steps, so even one lock can meet a writer's in a deadlock. */
  <T> T apart(Function<Transaction, T> work) {
    while (true) {
      try (Transaction tx = db.beginTx()) {
        T result = work.apply(tx);
        tx.commit();
        return result;
      } catch (DeadlockDetectedException deadlock) {
        pause();
      }
    }
  }

  /** Some properties of all nodes with a label, each node read between commits. */
  Stream<Map<String, Object>> list(Label label, Function<Node, Map<String, Object>> properties) {
    if (Caller.hasOpenWrites(caller)) { // Another transaction would wait for the caller's locks.
      return caller.findNodes(label).stream().map(properties);
    }
    return apart(
        tx ->
            tx.findNodes(label).stream()
                .flatMap(node -> Settled.read(tx, node, properties).stream())
                .toList())
        .stream();
  }

  private boolean sidecarAppears() {
    long deadline = System.nanoTime() + GRACE.toNanos();
    while (!apart(tx -> tx.findNodes(SIDECAR).stream().anyMatch(Jobs::isAlive))) {
      if (System.nanoTime() - deadline > 0) {
        return false;
      }
      pause();
    }
    return true;
  }

  private void pause() {
    guard.check();
    LockSupport.parkNanos(POLL.toNanos());
  }

  /**
   * A busy machine can hold a sidecar up, so it counts for as long as its jobs stay its own. One of
   * an earlier release states no lease. A time that is missed in mid-commit, for want of a lock, is
   * there at the next look.
   */
  private static boolean isAlive(Node sidecar) {
    try {
      ZonedDateTime now = ZonedDateTime.now();
      return isAfter(sidecar, "leaseUntil", now) || isAfter(sidecar, "seenAt", now.minus(SILENCE));
    } catch (NotFoundException retired) {
      return false;
    }
  }

  private static boolean isAfter(Node node, String key, ZonedDateTime moment) {
    return node.getProperty(key, null) instanceof ZonedDateTime time && time.isAfter(moment);
  }

  private static boolean isOpen(Map<String, Object> job) {
    return List.of("queued", "running").contains(job.getOrDefault("status", "queued"));
  }

  private static Node find(Transaction tx, String id) {
    Node job = id == null ? null : tx.findNode(JOB, "jobId", id);
    if (job == null) {
      throw unknown(id);
    }
    return job;
  }

  private static QmotifException unknown(String id) {
    return new QmotifException("There is no job '" + id + "'. qmotif.jobs() lists them.");
  }

  /** A restart ends every query, and their jobs must outlive it. Only then is a hook refused. */
  private static boolean serverIsStopping() {
    try {
      Runtime.getRuntime().removeShutdownHook(new Thread());
      return false;
    } catch (IllegalStateException stopping) {
      return true;
    }
  }
}
