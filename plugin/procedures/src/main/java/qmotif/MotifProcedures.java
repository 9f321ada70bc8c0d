package qmotif;

import static org.neo4j.procedure.Mode.READ;
import static org.neo4j.procedure.Mode.WRITE;

import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures that compute something, and wait for it. */
public class MotifProcedures extends Procedures {
  @Procedure(name = "qmotif.cluster.write", mode = WRITE)
  @Description("Clusters by a motif, and stores MOTIF relationships and each node's cluster.")
  public Stream<Rows.Report> clusterWrite(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.Report.class, run("cluster.write", config, Map.of()));
  }

  @Procedure(name = "qmotif.cluster.stats", mode = READ, eager = true)
  @Description("Clusters by a motif, and yields the report alone.")
  public Stream<Rows.Report> clusterStats(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.Report.class, ask("cluster.stats", config, Map.of()));
  }

  @Procedure(name = "qmotif.weights.write", mode = WRITE)
  @Description("Stores a MOTIF relationship for each pair with a weight.")
  public Stream<Rows.Report> weightsWrite(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.Report.class, run("weights.write", config, Map.of()));
  }

  @Procedure(name = "qmotif.cluster.stream", mode = READ, eager = true)
  @Description("Yields each node that is in a cluster.")
  public Stream<Rows.Member> clusterStream(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Streamed rows = streamed("cluster.stream", config);
    return rows.numbers()
        .mapToObj(
            row -> new Rows.Member(rows.node("resultSources", row), rows.value(row).longValue()))
        .filter(member -> member.node() != null);
  }

  @Procedure(name = "qmotif.weights.stream", mode = READ, eager = true)
  @Description("Yields each pair with a weight.")
  public Stream<Rows.Pair> weightsStream(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Streamed rows = streamed("weights.stream", config);
    return rows.numbers()
        .mapToObj(
            row ->
                new Rows.Pair(
                    rows.node("resultSources", row),
                    rows.node("resultTargets", row),
                    rows.value(row)))
        .filter(pair -> pair.source() != null && pair.target() != null);
  }

  @Procedure(name = "qmotif.counts.stream", mode = READ, eager = true)
  @Description("Yields each node, and for each motif the instances that it anchors.")
  public Stream<Rows.Counts> countsStream(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Fields found = ask("counts.stream", config, Map.of()).json("resultRecord");
    List<String> ids = found.get("elementIds");
    Map<String, List<Object>> columns = found.get("counts");
    return IntStream.range(0, ids.size())
        .mapToObj(
            row -> {
              Map<String, Object> counts = new LinkedHashMap<>();
              columns.forEach((motif, column) -> counts.put(motif, column.get(row)));
              return new Rows.Counts(orNull(tx::getNodeByElementId, ids.get(row)), counts);
            })
        .filter(row -> row.node() != null);
  }

  @Procedure(name = "qmotif.estimate", mode = READ, eager = true)
  @Description("Yields what each method would cost, without running it.")
  public Stream<Rows.Cost> estimate(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Fields report = ask("estimate", config, Map.of()).report();
    return report.each("methods").map(method -> Rows.of(Rows.Cost.class, method, report));
  }

  @Procedure(name = "qmotif.explain", mode = READ, eager = true)
  @Description("Yields the instances behind the weight of two nodes, with their payments.")
  public Stream<Rows.Instance> explain(
      @Name("u") Object u,
      @Name("v") Object v,
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return ask("explain", config, naming(Arrays.asList(u, v)))
        .report()
        .each("instances")
        .map(one -> new Rows.Instance(nodes(one), relationships(one), one.get("weight")));
  }

  @Procedure(name = "qmotif.around", mode = READ, eager = true)
  @Description("Yields the local motif cluster around some nodes.")
  public Stream<Rows.Local> around(
      @Name("nodes") Object nodes,
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    List<?> seeds = nodes instanceof List<?> list ? list : Arrays.asList(nodes);
    Fields found = ask("around", config, naming(seeds)).report();
    return Stream.of(
        new Rows.Local(
            nodes(found), relationships(found), found.get("conductance"), found.get("warnings")));
  }

  private Streamed streamed(String task, Map<String, Object> config) {
    Fields job = ask(task, config, Map.of());
    Stream<String> ids = Arrays.stream(job.<String[]>get("resultNodes"));
    return new Streamed(job, ids.map(id -> orNull(tx::getNodeByElementId, id)).toList());
  }

  /** A result that the job holds as arrays. */
  private record Streamed(Fields job, List<Node> nodes) {
    IntStream numbers() {
      return IntStream.range(0, Array.getLength(job.get("resultValues")));
    }

    Node node(String column, int row) {
      return nodes.get((int) Array.getLong(job.get(column), row));
    }

    Number value(int row) {
      return (Number) Array.get(job.get("resultValues"), row);
    }
  }
}
