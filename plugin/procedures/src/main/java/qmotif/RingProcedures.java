package qmotif;

import static org.neo4j.procedure.Mode.READ;
import static org.neo4j.procedure.Mode.WRITE;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures that search for rings. */
public class RingProcedures extends Procedures {
  @Procedure(name = "qmotif.rings.stream", mode = READ, eager = true)
  @Description("Yields suspicious groups of accounts, the strongest first, with their payments.")
  public Stream<Rows.Ring> stream(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Fields job = ask("rings.stream", config, Map.of());
    Fields warnings = new Fields(Map.of("warnings", job.report().get("warnings")));
    return job.json("resultRecord")
        .each("rings")
        .map(ring -> Rows.of(Rows.Ring.class, graph(ring), warnings, ring));
  }

  @Procedure(name = "qmotif.rings.write", mode = WRITE)
  @Description("Stores the rings as MotifRing nodes, and keeps your verdicts on them.")
  public Stream<Rows.Rings> write(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return Rows.report(Rows.Rings.class, run("rings.write", config, Map.of()));
  }

  @Procedure(name = "qmotif.backtest", mode = READ, eager = true)
  @Description("Yields how well rings finds each known case, in each trial.")
  public Stream<Rows.Trial> backtest(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return rows(Rows.Trial.class, "backtest", config);
  }

  private Fields graph(Fields ring) {
    Map<String, String> roles = ring.get("members");
    List<String> watched =
        ring.<List<Object>>get("watched").stream().map(Object::toString).toList();
    Stream<String> owners = ring.each("activity").map(part -> part.text("owner"));
    Map<String, Object> columns = new HashMap<>();
    columns.put("nodes", nodes(ring));
    columns.put("relationships", relationships(ring));
    columns.put("payments", paymentsOf(ring));
    columns.put("accounts", members(ring, name -> true));
    columns.put("services", members(ring, name -> "service".equals(roles.get(name))));
    columns.put("watched", members(ring, watched::contains));
    columns.put("owners", owners.filter(Objects::nonNull).distinct().toList());
    return new Fields(columns);
  }

  /** The element ids are in the order of the members. */
  private List<Node> members(Fields ring, Predicate<String> wanted) {
    List<String> ids = ring.get("elementIds");
    List<String> names = List.copyOf(ring.<Map<String, String>>get("members").keySet());
    IntStream chosen = IntStream.range(0, names.size()).filter(i -> wanted.test(names.get(i)));
    return existing(chosen.mapToObj(ids::get), tx::getNodeByElementId);
  }
}
