"""Installing outside the checkout: by the image's steps, from a wheel, and from a git URL."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import pytest

from qmotif.local.server import free_port
from tests.support import ROOT, missing

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def run(*command, said=None, **options):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "PYTHON"))}
    # Most modules are never imported. The others keep their bytecode from the first import.
    environment["PIP_COMPILE"] = "false"
    options = {"env": environment, "capture_output": True, "text": True} | options
    done = subprocess.run(list(map(str, command)), check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    if said is not None:
        said.append(done.stderr)
    return done.stdout


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """A new environment, filled as the sidecar's image is: with the declared dependencies alone."""
    folder = tmp_path_factory.mktemp("image")
    (source := folder / "source").mkdir()
    for line in re.findall(r"^COPY (.*)", DOCKERFILE.partition("AS sidecar")[2], re.MULTILINE):
        *names, target = line.split()
        for name in names:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, source / target
            )
    (step,) = re.findall(r"^RUN (sh .*) /opt/qmotif", DOCKERFILE, re.MULTILINE)
    run(*step.split(), folder / "venv", cwd=source)
    shutil.rmtree(source)
    return folder / "venv/bin"


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    for name in run(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT
    ).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for command in (
        "init",
        "add .",
        "-c user.name=test -c user.email=test@example.org commit -m all",
    ):
        run("git", *command.split(), cwd=folder)
    return folder


def analyse(image, folder):
    """The five main tasks, away from the checkout. Gives what they said on standard error."""
    said = []

    def qmotif(*arguments):
        output = run(image / "qmotif", *arguments, cwd=folder, said=said)
        return list(csv.DictReader(output.splitlines()))

    qmotif("demo", "--payments", "payments.csv")
    assert len({row["cluster"] for row in qmotif("cluster", "payments.csv")}) > 2
    members = qmotif("rings", "payments.csv", "--html", "rings.html")
    origin = next(row["node"] for row in members if row["role"] == "origin")
    reached = qmotif("trace", "payments.csv", origin, "--html", "trace.html")
    assert {"0", "1"} <= {row["hops"] for row in reached}
    assert all(origin in (folder / page).read_text() for page in ("rings.html", "trace.html"))
    labelled = ["--trials", 1, "--payments", "labelled.csv", "--html", "validation.html"]
    cases = qmotif("backtest", "payments.csv", "--since", "2026-03-10", *labelled)
    assert sum(float(row["overlap"]) >= 0.5 for row in cases) > len(cases) / 2
    qmotif("learn", "labelled.csv", "--label-property", "case", "-o", "model.json")
    assert json.loads((folder / "model.json").read_text())["checksum"]
    return "".join(said)


def test_the_images_steps_leave_nothing_to_compile(image, tmp_path):
    (step,) = re.findall(
        r"^ENV NUMBA_CPU_NAME=generic .*\nRUN qmotif (.*)", DOCKERFILE, re.MULTILINE
    )
    run(image / "qmotif", step)
    assert "Compiling" not in analyse(image, tmp_path)
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.MULTILINE)


def install(image, package):
    """Gives the names of the package's files."""
    run(image / "pip", "uninstall", "--yes", "qmotif")
    run(image / "pip", "install", package)
    (record,) = image.parent.glob("lib/*/site-packages/qmotif-*.dist-info/RECORD")
    return {line.partition(",")[0] for line in record.read_text().splitlines()}


def sources(repository):
    """Every file of the packages, by the name that it is installed under."""
    folders = PROJECT["tool"]["setuptools"]["package-dir"]
    return {
        str(Path(*package.split("."), Path(name).relative_to(folder)))
        for package, folder in folders.items()
        for name in run("git", "ls-files", folder, cwd=repository).splitlines()
    }


def test_from_a_git_url(image, repository, tmp_path):
    assert sources(repository) - install(image, f"git+{repository.as_uri()}") == set()
    analyse(image, tmp_path)


def test_from_a_wheel_with_the_demo(image, repository, tmp_path):
    run(sys.executable, "-m", "build", "--installer", "uv", "--outdir", tmp_path, repository)
    assert sources(repository) - install(image, *tmp_path.glob("*.whl")) == set()
    analyse(image, tmp_path)
    if not shutil.which("mvn"):
        missing("No Maven.")
    home = ["--home", tmp_path / "home"]
    try:
        shown = run(
            image / "qmotif",
            "demo",
            *home,
            "--bolt-port",
            free_port(),
            "--http-port",
            free_port(),
            cwd=tmp_path,
        )
    finally:
        stopped = run(
            image / "qmotif",
            "neo4j",
            "stop",
            *home,
            capture_output=False,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    assert re.search(r"Found [78] of the 8 planted rings", shown)
    assert re.search(r"Back-test: Found 1[0-3] of 13 planted cases", shown)
    assert "verdict: confirmed by demo, 7 accounts" in shown
    assert "gate by gate" in " ".join(shown.split())
    assert "/browser/" in shown
    assert stopped == "Stopped sidecar and neo4j.\n"


def test_every_dependency_has_a_wheel():
    """With the newest versions, as pip takes them, and the pinned ones, as make and Docker do."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--no-annotate"]
    command += ["--extra", "plot", "--extra", "dask", "--only-binary", ":all:", "--no-header"]

    def has_qblaze(case):
        platform, python, pins = case
        target = ["--python-platform", platform, "--python-version", python]
        resolved = run(*command, "--python", sys.executable, *target, *pins, cwd=ROOT)
        return platform, "qblaze==" in resolved

    platforms = {
        "aarch64-manylinux_2_28": False,
        "aarch64-apple-darwin": True,
        "x86_64-manylinux_2_28": True,
    }
    cases = product(platforms, ["3.11", "3.12", "3.13"], [[], ["--constraint", "constraints.txt"]])
    with ThreadPoolExecutor(6) as pool:  # They wait for the package index.
        assert set(pool.map(has_qblaze, cases)) == set(platforms.items())
