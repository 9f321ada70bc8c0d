package qmotif;

import java.time.ZonedDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The columns `accounts` and `payments`, from the JSON that a ring or an event holds. */
final class Snapshot {
  private static final List<String> OF_PAYMENT =
      List.of("id", "source", "target", "amount", "time", "currency");

  private Snapshot() {}

  static Fields of(Fields stored) {
    Fields snapshot = stored.get("snapshot") instanceof String ? stored.json("snapshot") : null;
    if (snapshot == null) {
      return new Fields(Map.of("accounts", List.of(), "payments", List.of()));
    }
    snapshot.map().putIfAbsent("accounts", List.of());
    snapshot.map().putIfAbsent("payments", List.of());
    return new Fields(
        Map.of(
            "accounts", snapshot.each("accounts").map(account -> account.get("key")).toList(),
            "payments", snapshot.each("payments").map(Snapshot::payment).toList()));
  }

  private static Map<String, Object> payment(Fields stored) {
    Map<String, Object> payment = new LinkedHashMap<>();
    OF_PAYMENT.forEach(key -> payment.put(key, stored.get(key)));
    if (stored.get("time") instanceof String date) {
      payment.put("time", ZonedDateTime.parse(date));
    }
    return payment;
  }
}
