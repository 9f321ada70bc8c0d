package qmotif;

import java.util.Map;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.TerminationGuard;

/** What Neo4j hands to every procedure. Those that queue a job write, even if they only stream. */
public class Procedures {
  @Context public GraphDatabaseService db;
  @Context public Transaction tx;
  @Context public TerminationGuard guard;

  Jobs jobs() {
    return new Jobs(db, tx, guard);
  }

  Fields run(String task, Map<String, Object> config, Map<String, Object> arguments) {
    if (config != null && config.size() == 1 && config.get("jobId") instanceof String id) {
      return new Fields(jobs().fetch(task, id));
    }
    Map<String, Object> properties = Options.asProperties(config);
    properties.putAll(arguments);
    return new Fields(jobs().run(task, properties));
  }
}
