"""What operators scrape: health and metrics."""

import errno
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    generate_latest,
)

from quantum_core.errors import InputError

DEFAULT_PORT = 9464
_STALE_SECONDS = 15
_OUTCOMES = ("done", "failed", "queued", "abandoned")


class Metrics:
    def __init__(self, port: int | None, host: str = "127.0.0.1") -> None:
        """If the default port is taken, as by a second sidecar, any free one is used."""
        self._registry = registry = CollectorRegistry()
        self.jobs = Counter("qmotif_jobs", "Job runs, by outcome.", ["status"], registry=registry)
        for status in _OUTCOMES:  # A series that appears with its first event hides that event.
            self.jobs.labels(status)
        self.seconds = Histogram(
            "qmotif_job_seconds",
            "How long runs took.",
            buckets=(1, 10, 60, 600, 3600),
            registry=registry,
        )
        self.new_rings = Counter(
            "qmotif_new_rings", "Rings stored for the first time.", registry=registry
        )
        self.grown_rings = Counter(
            "qmotif_grown_rings", "Stored rings that gained payments.", registry=registry
        )
        self.to_review = Gauge(
            "qmotif_rings_needing_review", "Active rings with needsReview.", registry=registry
        )
        self.queued = Gauge("qmotif_jobs_queued", "Jobs that wait.", registry=registry)
        self.running = Gauge("qmotif_jobs_running", "Jobs running here.", registry=registry)
        up = Gauge("qmotif_database_up", "Whether Neo4j answers.", registry=registry)
        up.set_function(lambda: self.healthy)
        self.last_contact: float | None = None
        try:
            self._server = self._listen(host, DEFAULT_PORT if port is None else port)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}: {error.strerror}. Check --metrics-host and "
                    "--metrics-port."
                ) from None
            if port is not None:
                raise InputError(f"Port {port} is taken. Choose another --metrics-port.") from None
            self._server = self._listen(host, 0)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    @property
    def healthy(self) -> bool:
        return (
            self.last_contact is not None and time.monotonic() - self.last_contact < _STALE_SECONDS
        )

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def _page(self, path: str) -> tuple[int, str, bytes]:
        if path == "/metrics":
            return 200, CONTENT_TYPE_LATEST, generate_latest(self._registry)
        if path != "/health":
            return 404, "text/plain", b"Try /health or /metrics.\n"
        status, word = (200, "ok") if self.healthy else (503, "no database")
        return status, "application/json", json.dumps({"status": word}).encode()

    def _listen(self, host: str, port: int) -> ThreadingHTTPServer:
        page = self._page

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                status, kind, body = page(self.path.partition("?")[0])
                self.send_response(status)
                self.send_header("Content-Type", kind)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, format: str, *args: object) -> None:
                """Scrapes are no events."""

        return ThreadingHTTPServer((host, port), Handler)
