package qmotif;

import static org.neo4j.procedure.Mode.READ;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedure that follows money. */
public class TraceProcedures extends Procedures {
  @Procedure(name = "qmotif.trace", mode = READ, eager = true)
  @Description("Yields each account that the money of some accounts, owners or payments reached.")
  public Stream<Rows.Traced> trace(
      @Name("nodes") Object nodes,
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    List<?> named = nodes instanceof List<?> list ? list : Arrays.asList(nodes);
    Fields job = ask("trace", config, naming(named));
    Fields report = job.report();
    List<Fields> accounts = report.each("accounts").toList();
    List<Object> payments = job.json("resultRecord").get("payments");
    return IntStream.range(0, accounts.size())
        .mapToObj(row -> row(accounts.get(row), payments.get(row), report))
        .flatMap(Stream::ofNullable);
  }

  /** Null for an account that has been deleted since. */
  private Rows.Traced row(Fields account, Object payments, Fields report) {
    Node node = orNull(tx::getNodeByElementId, account.text("elementId"));
    if (node == null) {
      return null;
    }
    Fields paid = new Fields(Map.of("payments", payments));
    Fields graph = new Fields(Map.of("node", node, "relationships", relationships(paid)));
    Fields warnings = new Fields(Map.of("warnings", report.get("warnings")));
    return Rows.of(Rows.Traced.class, graph, warnings, account);
  }
}
