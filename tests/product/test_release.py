"""Installing outside the checkout: by the image's steps, from a wheel, and from a git URL."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from qmotif.local.server import free_port
from tests.support import ROOT, missing

DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()
pytestmark = pytest.mark.xdist_group("release")


def run(*command, **options):
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "PYTHONPATH"))
    }
    options = {"env": environment, "capture_output": True, "text": True} | options
    done = subprocess.run(list(map(str, command)), check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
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


def test_the_images_install_steps(image):
    assert run(image / "qmotif", "weights", "-", "--motif", "M1", input="a b\nb c\nc a\n").endswith(
        "b,c,1\n"
    )
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.MULTILINE)


def install(image, package):
    """Gives each file of the package with its hash."""
    run(image / "pip", "uninstall", "--yes", "qmotif")
    run(image / "pip", "install", "--no-compile", package)
    (record,) = image.parent.glob("lib/*/site-packages/qmotif-*.dist-info/RECORD")
    return [line for line in record.read_text().splitlines() if ".dist-info/" not in line]


def test_the_demo_works_from_a_wheel_and_a_git_url(image, repository, tmp_path):
    if not shutil.which("mvn"):
        missing("No Maven.")
    from_git = install(image, f"git+{repository.as_uri()}")
    run(sys.executable, "-m", "build", "--outdir", tmp_path, repository)
    assert install(image, *tmp_path.glob("*.whl")) == from_git
    run(image / "qmotif", "demo", "--payments", "payments.csv", cwd=tmp_path)
    assert "fan-in" in run(
        image / "qmotif", "rings", "payments.csv", "--html", "c.html", cwd=tmp_path
    )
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
    assert "Found 7 of the 7 planted rings" in shown
    assert "/browser/" in shown
    assert stopped == "Stopped sidecar and neo4j.\n"


def test_the_compose_file_is_valid_and_has_no_default_password():
    plugin = (
        shutil.which("docker")
        and not subprocess.run(
            ["docker", "compose", "version"], capture_output=True, check=False
        ).returncode
    )
    compose = (
        ["docker", "compose"]
        if plugin
        else [shutil.which("docker-compose") or missing("No Docker Compose.")]
    )
    command = [*compose, "--file", ROOT / "docker/compose.yaml", "config"]
    assert "neo4j/chosen-here" in run(*command, env=os.environ | {"NEO4J_PASSWORD": "chosen-here"})
    with pytest.raises(AssertionError, match="Set NEO4J_PASSWORD"):
        run(*command)


def test_a_slash_in_the_password_is_refused_unprinted():
    guarded = ["sh", ROOT / "docker/guard.sh", "echo", "started"]
    assert run(*guarded, env=os.environ | {"NEO4J_AUTH": "neo4j/fine-one"}) == "started\n"
    with pytest.raises(AssertionError, match="with a slash") as refusal:
        run(*guarded, env=os.environ | {"NEO4J_AUTH": "neo4j/top/secret"})
    assert "secret" not in str(refusal.value).splitlines()[0]
    assert "guard.sh" in DOCKERFILE
