package qmotif;

import static org.neo4j.procedure.Mode.READ;
import static org.neo4j.procedure.Mode.WRITE;

import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.time.ZonedDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Entity;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures for features, and for the models that are learned from them. */
public class LearningProcedures extends Procedures {
  @Procedure(name = "qmotif.features.stream", mode = READ, eager = true)
  @Description("Yields named features of each payment, or of each account.")
  public Stream<Rows.Features> features(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return table(Rows.Features.class, ask("features.stream", config, Map.of()));
  }

  @Procedure(name = "qmotif.features.write", mode = WRITE)
  @Description("Stores the features as a list on each payment, or on each account.")
  public Stream<Rows.StoredFeatures> write(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.StoredFeatures.class, run("features.write", config, Map.of()));
  }

  @Procedure(name = "qmotif.learn", mode = WRITE)
  @Description("Teaches a model on your verdicts or labels, and stores it under a name.")
  public Stream<Rows.Learned> learn(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.Learned.class, run("learn", config, Map.of()));
  }

  @Procedure(name = "qmotif.score.stream", mode = READ, eager = true)
  @Description("Yields the chance that each payment or account is part of a scheme, by a model.")
  public Stream<Rows.Scored> score(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return table(Rows.Scored.class, ask("score.stream", config, Map.of()));
  }

  /** For a task that streams columns, with its features packed as floats. */
  private <R extends Record> Stream<R> table(Class<R> type, Fields job) {
    Fields result = job.json("resultRecord");
    Fields report = job.report();
    Map<String, List<Object>> columns = result.get("columns");
    List<String> names = result.get("names");
    FloatBuffer numbers = ByteBuffer.wrap(job.<byte[]>get("resultValues")).asFloatBuffer();
    return IntStream.range(0, result.<Long>get("rowCount").intValue())
        .mapToObj(
            number -> {
              Map<String, Object> row = new HashMap<>();
              columns.forEach((name, column) -> row.put(name, column.get(number)));
              row.put("features", named(names, numbers, number * names.size()));
              return Rows.of(type, inGraph(row), report);
            });
  }

  private static Map<String, Object> named(List<String> names, FloatBuffer numbers, int start) {
    Map<String, Object> features = new HashMap<>();
    for (int place = 0; place < names.size(); place++) {
      double value = numbers.get(start + place);
      features.put(names.get(place), Double.isNaN(value) ? null : value);
    }
    return features;
  }

  /** With nodes and relationships for their element ids, and a datetime for its text. */
  private Fields inGraph(Map<String, Object> row) {
    Fields fields = new Fields(row);
    Function<String, Entity> payments =
        Boolean.TRUE.equals(row.get("isNode"))
            ? tx::getNodeByElementId
            : tx::getRelationshipByElementId;
    row.put("payment", orNull(payments, fields.text("payment")));
    for (String column : List.of("node", "source", "target")) {
      row.put(column, orNull(tx::getNodeByElementId, fields.text(column)));
    }
    if (row.get("time") instanceof String text) {
      row.put("time", ZonedDateTime.parse(text));
    }
    return fields;
  }
}
