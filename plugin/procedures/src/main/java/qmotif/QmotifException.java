package qmotif;

/** A failure whose message names the cause and the fix. */
final class QmotifException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  QmotifException(String message) {
    super(message);
  }

  QmotifException(String message, Throwable cause) {
    super(message, cause);
  }
}
