package qmotif;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Typed access to a job's properties, or to a part of its JSON report. */
record Fields(Map<String, Object> map) {
  private static final ObjectMapper JSON = new ObjectMapper();

  @SuppressWarnings("unchecked")
  <T> T get(String key) {
    return (T) map.get(key);
  }

  String text(String key) {
    return map.get(key) == null ? null : map.get(key).toString();
  }

  Stream<Fields> each(String key) {
    return this.<List<Map<String, Object>>>get(key).stream().map(Fields::new);
  }

  Fields report() {
    return json("report");
  }

  @SuppressWarnings("unchecked")
  Fields json(String key) {
    try {
      return new Fields((Map<String, Object>) forCypher(JSON.readValue(text(key), Map.class)));
    } catch (JsonProcessingException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Cypher's integers have 64 bits, no more and no fewer. */
  private static Object forCypher(Object value) {
    if (value instanceof Map<?, ?> entries) {
      Map<Object, Object> copy = new LinkedHashMap<>();
      entries.forEach((key, entry) -> copy.put(key, forCypher(entry)));
      return copy;
    }
    if (value instanceof List<?> list) {
      return list.stream().map(Fields::forCypher).toList();
    }
    if (value instanceof BigInteger huge) {
      return huge.doubleValue();
    }
    return value instanceof Integer small ? Long.valueOf(small) : value;
  }
}
