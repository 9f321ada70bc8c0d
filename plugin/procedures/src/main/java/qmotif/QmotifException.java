package qmotif;

/** A failure whose message names the cause and the fix. */
final class QmotifException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  QmotifException(String message) {
    super(message);
  }

  /** Neo4j shows the innermost cause's message alone, so this one is kept beside it. */
  QmotifException(String message, Throwable cause) {
    super(message);
    addSuppressed(cause);
  }
}
