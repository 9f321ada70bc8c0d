"""What can be checked of the Docker files without an engine. test_release.py runs the install."""

import json
import os
import shutil
import subprocess

import pytest

from tests.support import ROOT, missing


def run(*command, **environment):
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("NEO4J_", "COMPOSE_"))}
    return subprocess.run(
        command, env=clean | environment, capture_output=True, text=True, check=False
    )


@pytest.fixture(scope="module")
def config():
    """The command `docker compose config`. Compose 1 knows no `name`."""
    for compose in (["docker", "compose"], ["docker-compose"]):
        version = shutil.which(compose[0]) and run(*compose, "version", "--short").stdout
        if version and not version.startswith("1."):
            return [*compose, "--file", ROOT / "docker/compose.yaml", "config", "--format", "json"]
    return missing("No Docker Compose 2 or later.")


def test_compose_has_no_default_password_and_listens_on_loopback(config):
    assert "Set NEO4J_PASSWORD" in run(*config).stderr
    services = json.loads(run(*config, NEO4J_PASSWORD="chosen-here").stdout)["services"]
    assert services["neo4j"]["environment"]["NEO4J_AUTH"] == "neo4j/chosen-here"
    assert {port["host_ip"] for port in services["neo4j"]["ports"]} == {"127.0.0.1"}
    for build in (service["build"] for service in services.values()):
        assert f" AS {build['target']}\n" in (ROOT / build["dockerfile"]).read_text()


def test_the_volume_has_our_name_and_the_old_one_stays_reachable(config):
    def volume(**environment):
        said = run(*config, NEO4J_PASSWORD="chosen-here", **environment).stdout
        return json.loads(said)["volumes"]["data"]["name"]

    assert volume() == "qmotif_data"
    assert volume(COMPOSE_PROJECT_NAME="docker") == "docker_data"


@pytest.mark.parametrize(
    ("password", "why"),
    [("top/secret", "with a slash"), ("-secret", "begins with -"), ("@secret", "begins with @")],
)
def test_a_password_that_the_image_misreads_is_refused_unprinted(password, why):
    ran = run("sh", ROOT / "docker/guard.sh", "echo", "started", NEO4J_AUTH=f"neo4j/{password}")
    assert (ran.returncode, ran.stdout) == (2, "")
    assert why in ran.stderr
    assert "secret" not in ran.stderr


@pytest.mark.parametrize("auth", ["neo4j/fine-one@home", "none", ""])
def test_any_other_password_passes(auth):
    ran = run("sh", ROOT / "docker/guard.sh", "echo", "started", NEO4J_AUTH=auth)
    assert ran.stdout == "started\n"
    assert '"/startup/guard.sh"' in (ROOT / "docker/Dockerfile").read_text()
