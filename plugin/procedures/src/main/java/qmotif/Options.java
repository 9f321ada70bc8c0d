package qmotif;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAmount;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** Keeps anything but options out of a stored job. The sidecar checks their values. */
final class Options {
  static final List<String> KEYS = lines("options.txt");
  private static final int MAX_TEXT = 10_000;

  private Options() {}

  static Map<String, Object> asProperties(Map<String, Object> config) {
    Map<String, Object> properties = new HashMap<>();
    (config == null ? Map.<String, Object>of() : config)
        .forEach(
            (key, value) -> {
              if (!KEYS.contains(key)) {
                throw new QmotifException(
                    "Unknown option '%s'. Did you mean '%s'?".formatted(key, nearest(key)));
              }
              if (value != null) {
                properties.put(key, storable(key, value));
              }
            });
    return properties;
  }

  private static Object storable(String key, Object value) {
    if (value.toString().length() > MAX_TEXT) {
      throw new QmotifException("The option " + key + " is too long. Keep it under " + MAX_TEXT);
    }
    if (value instanceof List<?> list && list.stream().allMatch(String.class::isInstance)) {
      return list.toArray(String[]::new);
    }
    if (value instanceof Map<?, ?> entries && "rates".equals(key)) {
      return entries.entrySet().stream()
          .map(entry -> entry.getKey() + "=" + entry.getValue())
          .toArray(String[]::new);
    }
    if (value instanceof String
        || value instanceof Number
        || value instanceof Boolean
        || value instanceof Temporal
        || value instanceof TemporalAmount) {
      return value;
    }
    throw new QmotifException(
        "The option " + key + " must be text, a number, a Boolean, a time or a list of texts.");
  }

  /** The key that shares the most pairs of letters, for its length. */
  private static String nearest(String key) {
    String given = "^" + key.toLowerCase(Locale.ROOT).replace("_", "") + "$";
    return KEYS.stream()
        .max(Comparator.comparingDouble(known -> likeness(given, known)))
        .orElse("");
  }

  private static double likeness(String given, String key) {
    String known = "^" + key.toLowerCase(Locale.ROOT) + "$";
    long shared =
        IntStream.range(1, known.length())
            .filter(end -> given.contains(known.substring(end - 1, end + 1)))
            .count();
    return (double) shared / (known.length() + given.length());
  }

  /** A list that is generated from the Python side. */
  static List<String> lines(String resource) {
    try (InputStream stream = Options.class.getResourceAsStream(resource)) {
      return new String(stream.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }
}
