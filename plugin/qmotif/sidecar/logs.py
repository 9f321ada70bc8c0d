"""The sidecar's log: a line of JSON for each event."""

import json
import logging
import sys
from datetime import UTC, datetime


def log(event: str, level: str = "info", **fields: object) -> None:
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    line = json.dumps({"time": now, "level": level, "event": event, **fields}, default=str)
    sys.stderr.write(f"{line}\n")  # In one piece, since threads and workers share the stream.


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log("library", record.levelname.lower(), logger=record.name, message=record.getMessage())


def log_libraries() -> None:
    """They would print plain text, as the driver does when a connection breaks."""
    logging.basicConfig(handlers=[_Handler()])
    logging.captureWarnings(True)
