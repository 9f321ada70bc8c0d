"""Finding Java and Maven, and fetching and building the jars that all homes share."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from zipfile import is_zipfile

from qmotif.disk import writing_to
from quantum_core.errors import QmotifError

Say = Callable[[str], None]

_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies"
_HOW = (
    "On Debian or Ubuntu: `sudo apt install default-jdk maven`. On macOS: `brew install openjdk "
    "maven`. JAVA_HOME chooses among several Javas."
)


class MissingToolError(QmotifError):
    """Java or Maven is not installed."""


def find_java(least: int) -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=home and str(Path(home, "bin")))
    said = (
        java
        and subprocess.run([java, "-version"], capture_output=True, text=True, check=False).stderr
    )
    found = re.search(r'version "(\d+)', said or "")
    if not java or not found or int(found[1]) < least:
        have = f"found Java {found[1]}" if found else "found none"
        raise MissingToolError(f"This Neo4j needs Java {least} or later, and qmotif {have}. {_HOW}")
    return java


def server_jars(version: str, say: Say) -> Path:
    def fetch(work: Path) -> None:
        say(f"Fetching Neo4j {version} with Maven, about 140 MB. This happens once.")
        (work / "pom.xml").write_bytes((files("qmotif.local") / "server-pom.xml").read_bytes())
        _maven(
            work,
            f"-Dneo4j.version={version}",
            "-DincludeScope=runtime",
            "-DoutputDirectory=target",
            _COPY,
        )

    return _cached(f"neo4j-{version}", fetch)


def procedures_jar(say: Say) -> Path:
    root = Path(str(files("qmotif.procedures")))
    sources = [root / "pom.xml", *sorted(p for p in (root / "src").rglob("*") if p.is_file())]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()

    def build(work: Path) -> None:
        say("Building the procedures jar with Maven. This happens once.")
        for source in sources:
            copy = work / source.relative_to(root)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(source.read_bytes())
        _maven(work, "resources:resources", "compiler:compile", "jar:jar")

    return _cached(f"procedures-{digest[:16]}", build) / "qmotif.jar"


def _cached(name: str, make: Callable[[Path], None]) -> Path:
    """The folder `target` that `make` fills, which appears whole or not at all."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "qmotif").resolve()
    jars = list((cache / name).glob("*.jar"))
    if (cache / name).is_dir() and not (jars and all(map(is_zipfile, jars))):
        shutil.rmtree(cache / name, ignore_errors=True)  # As a power cut can leave it.
    if not (cache / name).is_dir():
        with writing_to(cache):
            cache.mkdir(parents=True, exist_ok=True)
        with writing_to(cache), tempfile.TemporaryDirectory(dir=cache) as work:
            make(Path(work))
            try:
                Path(work, "target").rename(cache / name)
            except OSError:  # Another process was first.
                if not (cache / name).is_dir():
                    raise
    return cache / name


def _maven(folder: Path, *arguments: str) -> None:
    if not (maven := shutil.which("mvn")):
        raise MissingToolError(
            f"A local Neo4j is fetched with Maven, and qmotif found none. {_HOW}"
        )
    command = [maven, "--batch-mode", "--quiet", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        reason = " ".join(re.findall(r"\[ERROR\] (.*)", done.stdout)[:2]) or done.stderr
        raise QmotifError(
            f"Maven failed: {reason.strip()[:500]} Check the network, the Neo4j version, and that "
            "Java is a JDK."
        )
