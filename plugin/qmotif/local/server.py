"""A real Neo4j Community server with Browser and the procedures, on loopback."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from qmotif.database.connection import OLDEST_NEO4J
from qmotif.disk import writing_to
from qmotif.local.home import Home
from qmotif.local.java import Say, find_java, procedures_jar, server_jars
from qmotif.local.settings import configure
from quantum_core.errors import InputError, QmotifError

DEFAULTS: dict[str, Any] = {
    "version": "5.26.30",
    "bolt_port": 7687,
    "http_port": 7474,
    "heap": "2g",
}
_OPENS = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")
_ADMIN = "org.neo4j.server.startup.Neo4jAdminCommand"
_START_SECONDS = 240


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Server:
    """An option that is not given keeps its value from the home's last start."""

    def __init__(self, home: Home, **options: Any) -> None:
        self.home = home
        given = {} if home.process("neo4j") else {k: v for k, v in options.items() if v is not None}
        self._options = {key: (DEFAULTS | home.state | given)[key] for key in DEFAULTS}
        self.version = str(self._options["version"])
        self.heap = str(self._options["heap"])
        self.bolt_port = int(self._options["bolt_port"])
        self.http_port = int(self._options["http_port"])
        if not re.fullmatch(r"\d+\.\d+\.\d+", self.version) or not re.fullmatch(
            r"\d+[mg]", self.heap
        ):
            raise InputError("Give a version such as 5.26.30, and a heap such as 2g or 512m.")
        self._calendar = not self.version.startswith("5.")

    @property
    def uri(self) -> str:
        return f"bolt://localhost:{self.bolt_port}"

    @property
    def browser(self) -> str:
        return f"http://localhost:{self.http_port}/browser/?dbms=bolt://neo4j@localhost:{self.bolt_port}"

    def start(self, say: Say) -> bool:
        """Returns once the server is ready; False if it was running already."""
        if self.home.process("neo4j"):
            self.home.wait_for("neo4j", "Started.", _START_SECONDS)
            return False
        with writing_to(self.home.path):
            self._launch(say)
        return True

    def stop(self) -> list[str]:
        """Stops the demo's sidecar too. Returns what was running."""
        return [name for name in ("sidecar", "neo4j") if self.home.stop(name)]

    def _launch(self, say: Say) -> None:
        if tuple(map(int, self.version.split("."))) < OLDEST_NEO4J:
            raise InputError(
                f"qmotif needs Neo4j 5.26 or later. Give a --version such as {DEFAULTS['version']}."
            )
        java = [find_java(21 if self._calendar else 17), "-XX:+UseParallelGC"]
        java += [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENS]
        self._check_ports()
        plugins = self.home.path / "plugins"
        jars = server_jars(self.version, say)
        java += ["-cp", os.pathsep.join([str(plugins / "*"), str(jars / "*")])]
        procedures = procedures_jar(say)
        self.home.create()
        shutil.copyfile(procedures, plugins / "qmotif.jar")
        conf = self.home.path / "conf"
        configure(conf / "neo4j.conf", jars, self.bolt_port, self.http_port)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("NEO4J_")}
        environment |= {"NEO4J_HOME": str(self.home.path), "NEO4J_CONF": str(conf)}
        say(f"Starting Neo4j {self.version} in {self.home.path}")
        if not (self.home.path / "data" / "databases" / "system").exists():
            self._set_password(java, environment)
        main = "org.neo4j.server." + ("Neo4jCommunity" if self._calendar else "CommunityEntryPoint")
        arguments = [f"--home-dir={self.home.path}", f"--config-dir={conf}", "--console-mode"]
        self.home.remember(**self._options)
        self.home.launch("neo4j", [*java, f"-Xmx{self.heap}", main, *arguments], environment)
        self.home.wait_for("neo4j", "Started.", _START_SECONDS)

    def _check_ports(self) -> None:
        if self.bolt_port == self.http_port:
            raise InputError("--bolt-port and --http-port must differ.")
        for port, flag in ((self.bolt_port, "--bolt-port"), (self.http_port, "--http-port")):
            try:
                socket.create_server(("127.0.0.1", port)).close()
            except OSError as error:
                raise QmotifError(
                    f"Port {port} is taken ({os.strerror(error.errno or 0)}). Stop what uses it, "
                    f"or choose another with {flag}."
                ) from None

    def _set_password(self, java: list[str], environment: dict[str, str]) -> None:
        if (password := self.home.password) is None:
            self.home.password_file.touch(0o600)
            self.home.password_file.write_text((password := secrets.token_hex(12)) + "\n")
        if len(password) < 8 or not password.isprintable():
            raise InputError(
                "Neo4j needs a password of 8 printable characters or more. Change NEO4J_PASSWORD."
            )
        quoted = password.replace("\\", "\\\\").replace('"', '\\"')
        quoted = re.sub("^@", "@@", quoted)  # Or neo4j-admin would take it for a file of options.
        # In a private argument file, since other users can see a command line.
        with tempfile.TemporaryDirectory() as folder:
            arguments = Path(folder, "arguments")
            arguments.write_text(f'{_ADMIN} dbms set-initial-password -- "{quoted}"')
            command = [*java, "-XX:TieredStopAtLevel=1", f"@{arguments}"]
            done = subprocess.run(
                command, env=environment, capture_output=True, text=True, check=False
            )
        if done.returncode:
            reason = (done.stderr + done.stdout).replace(password, "***").strip()[:400]
            raise QmotifError(f"Neo4j did not take its first password: {reason}")
