"""A local server's folder, and the processes that were started from it."""

import json
import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from qmotif.sinks.files import whole_file
from quantum_core.errors import InputError, QmotifError

_STOP_SECONDS = 90


class Home:
    def __init__(self, path: Path | None) -> None:
        data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
        self.path = (path or Path(data, "qmotif", "neo4j")).expanduser().resolve()
        self.password_file = self.path / "password"
        self._state_file = self.path / "qmotif.json"

    @property
    def state(self) -> dict[str, Any]:
        return dict(json.loads(self._state_file.read_text())) if self._state_file.exists() else {}

    @property
    def password(self) -> str | None:
        kept = self.password_file.read_text().strip() if self.password_file.exists() else None
        return os.environ.get("NEO4J_PASSWORD") or kept

    def create(self) -> None:
        foreign = (self.path / name for name in ("conf", "data", "password"))
        if self.path.is_file() or (
            not self._state_file.exists() and any(map(Path.exists, foreign))
        ):
            raise InputError(
                f"{self.path} holds files that qmotif did not make. Choose another --home."
            )
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.remember()
        for name in ("conf", "logs", "plugins", "web"):
            (self.path / name).mkdir(exist_ok=True)

    def remember(self, **values: object) -> None:
        state = self.state | values
        with whole_file(self._state_file) as stream:
            stream.write(json.dumps(state, indent=2).encode())

    def log_of(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.out"

    def launch(self, name: str, command: Sequence[str], environment: Mapping[str, str]) -> None:
        """Start a process that outlives this one."""
        with self.log_of(name).open("wb") as log:
            process = psutil.Popen(
                command,
                env=environment,
                cwd=self.path,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.remember(**{name: [process.pid, process.create_time()]})

    def process(self, name: str) -> Any:
        """The process launched under this name, if it runs. Its start time tells a reused id."""
        pid, started = self.state.get(name) or (None, 0)
        with suppress(psutil.Error):
            process = psutil.Process(pid) if pid else None
            if (
                process
                and abs(process.create_time() - started) < 2
                and process.status() != "zombie"
            ):
                return process
        return None

    def wait_for(self, name: str, sign: str, seconds: float) -> None:
        """Wait until a process logs that it is ready."""
        deadline = time.monotonic() + seconds
        log = self.log_of(name)
        while sign not in (text := log.read_text(errors="replace")):
            if self.process(name) is None or time.monotonic() > deadline:
                self.stop(name)
                causes = [
                    line for line in text.splitlines() if "Caused by" in line or "rror" in line
                ]
                reason = (causes or text.splitlines() or ["no output"])[-1][:400]
                raise QmotifError(f"The {name} process did not start: {reason} See {log}.")
            time.sleep(0.1)

    def stop(self, name: str) -> bool:
        if (process := self.process(name)) is None:
            return False
        deadline = time.monotonic() + _STOP_SECONDS
        with suppress(psutil.NoSuchProcess):
            process.terminate()
            while self.process(name):
                if time.monotonic() > deadline:
                    process.kill()
                time.sleep(0.1)
        return True
