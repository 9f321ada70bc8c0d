package qmotif;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.neo4j.graphdb.Entity;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.TerminationGuard;

/**
 * What Neo4j hands to every procedure.
 *
 * <p>One that only reads is `eager`, as one that writes is by itself: all its calls are made before
 * the rest of the query writes, which would block the next job.
 */
public class Procedures {
  @Context public GraphDatabaseService db;
  @Context public Transaction tx;
  @Context public TerminationGuard guard;

  Jobs jobs() {
    return new Jobs(db, tx, guard, true);
  }

  /** The ended job of a procedure with the mode WRITE. */
  Fields run(String task, Map<String, Object> config, Map<String, Object> arguments) {
    return run(jobs(), task, config, arguments);
  }

  /** The ended job of a procedure with the mode READ. Its task must change nothing. */
  Fields ask(String task, Map<String, Object> config, Map<String, Object> arguments) {
    Caller.refuseLimitedReader(tx);
    return run(new Jobs(db, tx, guard, false), task, config, arguments);
  }

  /** For a task that streams `{rows, report}`. A row's columns are filled by name. */
  <R extends Record> Stream<R> rows(Class<R> type, String task, Map<String, Object> config) {
    Fields job = ask(task, config, Map.of());
    Fields result = job.json(job.map().containsKey("resultRecord") ? "resultRecord" : "report");
    Object report = result.map().getOrDefault("report", job.report().map());
    Fields whole = new Fields(Map.of("report", report));
    // Java allows no column called case.
    return result
        .each("rows")
        .map(
            row ->
                Rows.of(
                    type,
                    row,
                    whole,
                    new Fields(Collections.singletonMap("caseName", row.text("case")))));
  }

  private static Fields run(
      Jobs jobs, String task, Map<String, Object> config, Map<String, Object> arguments) {
    if (config != null && config.size() == 1 && config.get("jobId") instanceof String id) {
      return new Fields(jobs.fetch(task, id));
    }
    Map<String, Object> properties = Options.asProperties(config);
    properties.putAll(arguments);
    return new Fields(jobs.run(task, properties));
  }

  /** A node or a relationship is named by its element id; any other value is a nodeKey. */
  static Map<String, Object> naming(List<?> nodes) {
    if (nodes.stream().anyMatch(Objects::isNull)) {
      throw new QmotifException("A node is null. Give nodes, or values of the nodeKey.");
    }
    Stream<String> names =
        nodes.stream().map(n -> n instanceof Entity one ? one.getElementId() : n.toString());
    return Map.of("nodes", names.toArray(String[]::new));
  }

  /** A payment is its relationship, or its node followed by two relationships. */
  private static Stream<List<String>> payments(Fields found) {
    return found.each("payments").map(payment -> payment.get("elementIds"));
  }

  List<Node> nodes(Fields found) {
    Stream<String> paid = payments(found).filter(ids -> ids.size() > 1).map(ids -> ids.get(0));
    return existing(
        Stream.concat(found.<List<String>>get("elementIds").stream(), paid),
        tx::getNodeByElementId);
  }

  /** Each as the graph holds it: a node or a relationship. */
  List<Entity> paymentsOf(Fields found) {
    return payments(found)
        .filter(ids -> !ids.isEmpty())
        .<Entity>map(
            ids ->
                ids.size() > 1
                    ? orNull(tx::getNodeByElementId, ids.get(0))
                    : orNull(tx::getRelationshipByElementId, ids.get(0)))
        .filter(Objects::nonNull)
        .distinct()
        .toList();
  }

  List<Relationship> relationships(Fields found) {
    Stream<String> all = payments(found).flatMap(ids -> ids.stream().skip(ids.size() > 1 ? 1 : 0));
    return existing(all, tx::getRelationshipByElementId);
  }

  static <T> List<T> existing(Stream<String> ids, Function<String, T> lookup) {
    return ids.distinct().map(id -> orNull(lookup, id)).filter(Objects::nonNull).toList();
  }

  static <T> T orNull(Function<String, T> lookup, String id) {
    try {
      return id == null || id.isEmpty() ? null : lookup.apply(id);
    } catch (NotFoundException deleted) {
      return null;
    }
  }
}
