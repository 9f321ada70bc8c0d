package qmotif;

import java.lang.reflect.RecordComponent;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;

/** The columns that the procedures yield. */
public final class Rows {
  private Rows() {}

  /** Fills a row by name, from the first of some maps that has each column. */
  static <R extends Record> R of(Class<R> type, Fields... sources) {
    Map<String, Object> values = new HashMap<>();
    for (Fields source : sources) {
      source.map().forEach(values::putIfAbsent);
    }
    Object[] columns =
        Arrays.stream(type.getRecordComponents())
            .map(RecordComponent::getName)
            .map(values::get)
            .toArray();
    try {
      return type.cast(type.getConstructors()[0].newInstance(columns));
    } catch (ReflectiveOperationException error) {
      throw new IllegalStateException(error);
    }
  }

  /** The one row of a job's report. */
  static <R extends Record> Stream<R> report(Class<R> type, Fields job) {
    return Stream.of(of(type, job.report(), new Fields(Map.of("jobId", job.text("jobId")))));
  }

  public record Report(
      String jobId,
      String motif,
      String match,
      String method,
      String backend,
      Long nodeCount,
      Long relationshipCount,
      Long pairCount,
      Number totalWeight,
      Long communityCount,
      Double conductance,
      Double ratioCut,
      List<Map<String, Object>> clusters,
      List<Long> newClusters,
      List<Long> goneClusters,
      List<Long> changedClusters,
      Number oracleQueries,
      Number classicalQueries,
      Long circuitCount,
      Long maxQubits,
      String name,
      String writeProperty,
      Long relationshipsCreated,
      Long relationshipsUpdated,
      Long relationshipsDeleted,
      Long nodePropertiesWritten,
      Long readMillis,
      Long computeMillis,
      Long writeMillis,
      List<String> warnings,
      Map<String, Object> configuration,
      Double resolution,
      Boolean folded,
      Long realQubits,
      Number toffolis,
      Long spannerCalls,
      Long spacesScanned,
      Double motifConductance,
      Boolean emulated,
      Boolean guaranteeHolds) {}

  public record Traced(
      Node node,
      Long hops,
      Double received,
      Double kept,
      Boolean service,
      List<Relationship> relationships,
      Double suspected,
      Double letGo,
      List<String> warnings,
      Double unseen,
      String owner,
      Boolean watched) {}

  public record Cost(
      String method,
      Double queries,
      Double seconds,
      Long logicalQubits,
      Long logicalQubitsQrom,
      Double toffolisQram,
      Double toffolisQrom,
      Double toffolisQramWithLoading,
      Double toffolisQromWithLoading,
      Double breakEvenDegree,
      Double breakEvenDegreeInTime,
      Map<String, Object> simulationSeconds,
      String fewestQueries,
      String cheapest,
      Map<String, Object> powerLaw,
      List<String> warnings,
      Double toffolis,
      Double exactSteps,
      Long realQubits,
      Number physicalQubits,
      Long codeDistance,
      Number physicalQubitsQrom,
      Long codeDistanceQrom,
      Double errorRate,
      Double timesExact,
      Double breakEvenDegreeExact,
      Double breakEvenDegreeExactInTime) {}

  public record Ring(
      Long ringId,
      Long rank,
      String typology,
      Double expected,
      Double amount,
      String reason,
      List<Node> nodes,
      List<Relationship> relationships,
      List<String> warnings,
      Map<String, Object> breakdown,
      Boolean needsReview,
      List<Node> services,
      String status,
      String note,
      Double surprise,
      List<Node> accounts,
      List<Object> payments,
      List<Node> watched,
      List<String> owners,
      Long revision) {}

  public record StoredRing(
      Long ringId,
      Long revision,
      Long rank,
      Boolean active,
      Boolean needsReview,
      String status,
      String note,
      Object quietUntil,
      String typology,
      Double expected,
      Double surprise,
      Double amount,
      String reason,
      Object firstTime,
      Object lastTime,
      Long mergedInto,
      Long splitFrom,
      List<Object> accounts,
      List<Map<String, Object>> payments,
      Node ring,
      List<Node> nodes) {}

  public record Event(
      ZonedDateTime at,
      String event,
      Long revision,
      String status,
      String by,
      String note,
      Double amount,
      String reason,
      List<Object> accounts,
      List<Map<String, Object>> payments,
      String cause,
      Object quietUntil,
      String user,
      Long run,
      String version) {}

  public record Reviewed(
      Long ringId, Long revision, String status, Boolean needsReview, Double amount) {}

  public record Trial(
      Long trial,
      String caseName,
      Long accounts,
      Long payments,
      Long rank,
      Number overlap,
      Number expected,
      Map<String, Object> report) {}

  public record Rings(
      String jobId,
      Long ringCount,
      List<Long> newRings,
      List<Long> grownRings,
      List<Long> goneRings,
      Long nodeCount,
      Long relationshipCount,
      List<String> evidence,
      Map<String, Object> cutShort,
      String name,
      String writeProperty,
      Long relationshipsCreated,
      Long relationshipsUpdated,
      Long relationshipsDeleted,
      Long nodePropertiesWritten,
      Long readMillis,
      Long computeMillis,
      Long writeMillis,
      List<String> warnings,
      Map<String, Object> configuration,
      List<Map<String, Object>> services,
      List<Long> returnedRings,
      List<Long> mergedRings,
      List<Long> splitRings,
      List<Long> keptRings,
      Long ringsHeldBack,
      Long ringsToReview,
      List<Long> silencedRings,
      Long run,
      List<String> readingNotes) {}

  public record Features(
      String id,
      Object payment,
      Node node,
      Map<String, Object> features,
      Long ring,
      List<String> warnings) {}

  public record StoredFeatures(
      String jobId,
      String name,
      String writeProperty,
      String per,
      Long rowCount,
      List<String> features,
      Long nodePropertiesWritten,
      Long relationshipsUpdated,
      Long readMillis,
      Long computeMillis,
      Long writeMillis,
      List<String> warnings,
      Map<String, Object> configuration) {}

  public record Learned(
      String jobId,
      String name,
      String modelChecksum,
      String per,
      Long caseCount,
      Long badCount,
      Long cleanCount,
      Long unlabelledCount,
      Map<String, Object> validation,
      List<String> warnings,
      Map<String, Object> configuration) {}

  public record Scored(
      String id,
      Object payment,
      Node node,
      Node source,
      Node target,
      Double amount,
      Object time,
      Double score,
      String why,
      String modelChecksum,
      List<String> warnings) {}

  public record Counts(Node node, Map<String, Object> counts) {}

  public record Member(Node node, Long communityId) {}

  public record Pair(Node source, Node target, Number weight) {}

  public record Instance(List<Node> nodes, List<Relationship> relationships, Double weight) {}

  public record Local(
      List<Node> nodes,
      List<Relationship> relationships,
      Double conductance,
      List<String> warnings) {}

  public record Heard(Long rung) {}

  public record Collected(Long errands) {}

  public record Submitted(String jobId) {}

  public record Job(
      String jobId,
      String task,
      String status,
      Number progress,
      String stage,
      String error,
      String schedule,
      ZonedDateTime createdAt,
      ZonedDateTime finishedAt,
      Map<String, Object> report) {}

  public record Schedule(
      String name,
      String cron,
      String timeZone,
      String task,
      Map<String, Object> configuration,
      ZonedDateTime lastRun,
      ZonedDateTime nextRun,
      String lastJobId) {}
}
