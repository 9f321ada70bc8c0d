package qmotif;

import static org.neo4j.procedure.Mode.READ;
import static org.neo4j.procedure.Mode.WRITE;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures that manage jobs. */
public class JobProcedures extends Procedures {
  private static final List<String> TASKS = Options.lines("tasks.txt");
  private static final String[] LISTED = {
    "jobId", "task", "status", "progress", "stage", "error", "schedule", "createdAt", "finishedAt"
  };

  @Procedure(name = "qmotif.submit", mode = WRITE)
  @Description("Queues a job, and returns at once.")
  public Stream<Rows.Submitted> submit(
      @Name("task") String task,
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    if (task == null || !TASKS.contains(task)) {
      throw new QmotifException("Unknown task '" + task + "'. Choose from " + TASKS + ".");
    }
    return Stream.of(new Rows.Submitted(jobs().submit(task, Options.asProperties(config))));
  }

  @Procedure(name = "qmotif.jobs", mode = READ)
  @Description("Lists the jobs, newest first.")
  public Stream<Rows.Job> list() {
    return jobs()
        .list(Jobs.JOB, job -> job.getProperties(LISTED))
        .map(JobProcedures::row)
        .sorted(
            Comparator.comparing(
                Rows.Job::createdAt, Comparator.nullsFirst(Comparator.reverseOrder())));
  }

  @Procedure(name = "qmotif.wait", mode = READ)
  @Description("Waits until a job has ended, and yields its state and its report.")
  public Stream<Rows.Job> await(@Name("jobId") String jobId) {
    return Stream.of(row(jobs().await(jobId)));
  }

  @Procedure(name = "qmotif.cancel", mode = WRITE)
  @Description("Cancels a job that is queued or running.")
  public Stream<Rows.Job> cancel(@Name("jobId") String jobId) {
    return Stream.of(row(jobs().cancel(jobId)));
  }

  @Procedure(name = "qmotif.sidecar.listen", mode = READ)
  @Description("For sidecars: waits until a job is queued.")
  public Stream<Rows.Heard> listen(@Name("heard") long heard, @Name("millis") long millis)
      throws InterruptedException {
    return Stream.of(new Rows.Heard(Bell.listen(heard, millis, guard)));
  }

  @Procedure(name = "qmotif.sidecar.collect", mode = WRITE)
  @Description("For sidecars: queues the jobs of the callers that only read.")
  public Stream<Rows.Collected> collect() {
    return Stream.of(new Rows.Collected(Errands.collect(jobs())));
  }

  private static Rows.Job row(Map<String, Object> properties) {
    Fields job = new Fields(new HashMap<>(properties));
    job.map().putIfAbsent("status", "queued");
    // A job from plain Cypher may hold any type.
    List.of("jobId", "task", "status", "schedule")
        .forEach(key -> job.map().put(key, job.text(key)));
    job.map().computeIfPresent("report", (key, json) -> job.report().map());
    return Rows.of(Rows.Job.class, job);
  }
}
