package qmotif;

import static org.neo4j.procedure.Mode.READ;
import static org.neo4j.procedure.Mode.WRITE;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Direction;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.graphdb.Result;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures on stored rings. They run in the caller's transaction, and need no sidecar. */
public class RecordProcedures extends Procedures {
  private static final Label RING = Label.label("MotifRing");
  private static final Label EVENT = Label.label("MotifEvent");
  private static final Label MIGRATION = Label.label("MotifMigration");
  private static final RelationshipType MEMBER = RelationshipType.withName("MOTIF_MEMBER");
  private static final long FORMAT_WITH_HISTORY = 5;
  private static final String REVIEW = String.join("\n", Options.lines("review.cypher"));
  private static final Map<String, Class<?>> FILTERS =
      Map.of("active", Boolean.class, "needsReview", Boolean.class, "status", String.class);

  @Procedure(name = "qmotif.rings.review", mode = WRITE)
  @Description("Records a verdict: status, and optionally note, by, revision, quietUntil and name.")
  public Stream<Rows.Reviewed> review(
      @Name("ringId") Long ringId, @Name("config") Map<String, Object> config) {
    Given given = Given.of(config, "status", "note", "by", "revision", "quietUntil", "name");
    requireHistory();
    String status = given.typed("status", String.class);
    if (status == null || status.isBlank()) {
      throw new QmotifException("A verdict needs a status, such as 'confirmed' or 'dismissed'.");
    }
    ZonedDateTime quietUntil = moment(given.typed("quietUntil", Object.class));
    if (quietUntil != null && List.of("open", "confirmed").contains(status)) {
      throw new QmotifException("quietUntil is for a ring that you dismiss. Leave it out.");
    }
    Map<String, Object> values = new HashMap<>(Map.of("name", given.name(), "status", status));
    values.put("ringId", ringId);
    values.put("note", given.typed("note", String.class));
    values.put("by", given.typed("by", String.class));
    values.put("revision", given.typed("revision", Long.class));
    values.put("quietUntil", quietUntil);
    values.put("user", Caller.user(tx));
    try (Result result = tx.execute(REVIEW, values)) {
      Fields row =
          new Fields(
              result.stream().toList().stream()
                  .findFirst()
                  .orElseThrow(() -> unknown(given, ringId)));
      if (!row.<Boolean>get("isCurrent")) {
        throw new QmotifException(
            ("The revision %s is stale: ring %s has changed, and is at revision %s. Nothing was"
                    + " recorded. Look at it again, and give that revision.")
                .formatted(values.get("revision"), ringId, row.get("seen")));
      }
      return Stream.of(Rows.of(Rows.Reviewed.class, plain(row.map())));
    }
  }

  @Procedure(name = "qmotif.rings.history", mode = READ)
  @Description("Yields a ring's alerts and verdicts, oldest first, each with the ring as it was.")
  public Stream<Rows.Event> history(
      @Name("ringId") Long ringId,
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Given given = Given.of(config, "name");
    requireHistory();
    if (ringId == null) {
      throw unknown(given, null);
    }
    Map<String, Object> key = Map.of("name", given.name(), "ringId", ringId);
    List<Node> events = tx.findNodes(EVENT, key).stream().toList();
    if (events.isEmpty() && tx.findNodes(RING, key).stream().count() == 0) {
      throw unknown(given, ringId);
    }
    return events.stream()
        .map(event -> plain(event.getAllProperties()))
        .map(event -> Rows.of(Rows.Event.class, Snapshot.of(event), event))
        .sorted(
            Comparator.comparing(Rows.Event::revision)
                .thenComparing(event -> !"alert".equals(event.event())));
  }

  @Procedure(name = "qmotif.rings.list", mode = READ)
  @Description(
      "Yields the stored rings, with no search. active, needsReview and status choose some.")
  public Stream<Rows.StoredRing> list(
      @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Given given = Given.of(config, "name", "active", "needsReview", "status");
    requireHistory();
    Map<String, Object> wanted = new HashMap<>(Map.of("name", given.name()));
    FILTERS.forEach((key, type) -> wanted.compute(key, (k, none) -> given.typed(key, type)));
    Comparator<Node> order =
        Comparator.comparing(
            ring -> ring.getProperty("rank", null) instanceof Long rank ? rank : Long.MAX_VALUE);
    return tx.findNodes(RING, wanted).stream()
        .sorted(order.thenComparing(ring -> (Long) ring.getProperty("ringId")))
        .map(RecordProcedures::row);
  }

  private static Rows.StoredRing row(Node ring) {
    Fields stored = plain(ring.getAllProperties());
    List<Node> members =
        ring.getRelationships(Direction.INCOMING, MEMBER).stream()
            .map(Relationship::getStartNode)
            .toList();
    Fields graph = new Fields(Map.of("ring", ring, "nodes", members));
    return Rows.of(Rows.StoredRing.class, graph, Snapshot.of(stored), stored);
  }

  /** With SET, a user may have given these any type. */
  private static Fields plain(Map<String, Object> properties) {
    Fields fields = new Fields(new HashMap<>(properties));
    List.of("status", "note").forEach(key -> fields.map().put(key, fields.text(key)));
    fields.map().put("needsReview", Boolean.TRUE.equals(fields.get("needsReview")));
    return fields;
  }

  /** A date includes its whole day. */
  private static ZonedDateTime moment(Object value) {
    if (value == null || value instanceof ZonedDateTime) {
      return (ZonedDateTime) value;
    }
    String text = value.toString();
    try {
      if (!text.contains("T")) {
        LocalTime end = LocalTime.MAX.truncatedTo(ChronoUnit.MICROS);
        return LocalDate.parse(text).atTime(end).atZone(ZoneOffset.UTC);
      }
      boolean hasZone = text.matches(".*T.*[-+Z].*");
      return hasZone ? ZonedDateTime.parse(text) : LocalDateTime.parse(text).atZone(ZoneOffset.UTC);
    } catch (DateTimeParseException error) {
      throw new QmotifException("quietUntil must be a date, such as date('2027-03-31').", error);
    }
  }

  private void requireHistory() {
    boolean hasRings = tx.findNodes(RING).stream().findAny().isPresent();
    if (hasRings && tx.findNode(MIGRATION, "version", FORMAT_WITH_HISTORY) == null) {
      throw new QmotifException(
          "The stored rings are from an earlier release. Run `qmotif migrate`, or start a sidecar.");
    }
  }

  private static QmotifException unknown(Given given, Long ringId) {
    return new QmotifException(
        "No ring %s is stored under the name '%s'. qmotif.rings.list() lists them."
            .formatted(ringId, given.name()));
  }

  /** A config whose keys are known. */
  private record Given(Map<String, Object> config) {
    static Given of(Map<String, Object> config, String... keys) {
      Given given = new Given(config == null ? Map.of() : config);
      for (String key : given.config.keySet()) {
        if (!List.of(keys).contains(key)) {
          throw new QmotifException(
              "Unknown option '%s'. Choose from %s.".formatted(key, String.join(", ", keys)));
        }
      }
      return given;
    }

    String name() {
      return config.get("name") == null ? "rings" : typed("name", String.class);
    }

    <T> T typed(String key, Class<T> type) {
      Object value = config.get(key);
      if (value != null && !type.isInstance(value)) {
        Map<Class<?>, String> words =
            Map.of(String.class, "text", Long.class, "a whole number", Boolean.class, "a Boolean");
        throw new QmotifException("The option %s must be %s.".formatted(key, words.get(type)));
      }
      return type.cast(value);
    }
  }
}
