import pickle
import re
import socket
import stat
from zipfile import ZipFile

import psutil

import qmotif
from qmotif.local import demo
from qmotif.local.home import Home
from qmotif.local.java import _cached
from qmotif.local.server import Server, free_port
from qmotif.local.settings import configure
from tests.support import SECRET, TWO_RINGS

BROADCASTS = ("dbms.fleet_manager.enabled", "server.fleet_discovery.enabled")


def test_the_server_listens_on_loopback_alone_and_shows_no_password(server):
    process = server.home.process("neo4j")
    listening = [
        c.laddr for c in process.net_connections() if c.status in ("LISTEN", psutil.CONN_NONE)
    ]
    assert {address.port for address in listening} == {server.bolt_port, server.http_port}
    assert all(address.ip.endswith("127.0.0.1") for address in listening)
    assert SECRET not in str([process.cmdline(), process.environ()])
    assert server.start(print) is False


def test_a_taken_port_is_named(server, cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ran = cli("neo4j", "start", "--home", tmp_path / "home", "--bolt-port", port)
    assert (ran.status, list(tmp_path.iterdir())) == (1, [])
    assert f"Port {port} is taken" in ran.err
    assert "--bolt-port" in ran.err


def test_someone_elses_neo4j_home_is_left_alone(server, cli, tmp_path):
    (tmp_path / "data").mkdir()
    ran = cli(
        "neo4j", "start", "--home", tmp_path, "--bolt-port", free_port(), "--http-port", free_port()
    )
    assert (ran.status, [path.name for path in tmp_path.iterdir()]) == (2, ["data"])


def test_stop_never_ends_a_process_that_took_over_the_id(tmp_path):
    home = Home(tmp_path)
    home.remember(neo4j=[psutil.Process().pid, 0])
    assert Server(home).stop() == []


def test_without_java_the_demo_runs_from_a_file(cli, tmp_path, monkeypatch):
    """And as it does without qblaze. test_release.py runs it with Neo4j, and gate by gate."""
    monkeypatch.setitem(demo.OPTIONS, "backend", "emulator")
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    ran = cli("demo", "--home", tmp_path / "home")
    assert ran.status == 0
    assert "apt install" in ran.err
    assert re.search(r"Found [78] of the 8 planted rings", ran.out)
    assert re.search(r"Back-test: Found 1[0-3] of 13 planted cases", ran.out)
    assert "it ran no circuit" in ran.out


def test_another_database_and_a_made_up_password(server, tmp_path, monkeypatch):
    other = Server(
        Home(tmp_path), bolt_port=free_port(), http_port=free_port(), version=server.version
    )
    other.home.create()
    conf = tmp_path / "conf/neo4j.conf"
    usual = (server.home.path / "conf/neo4j.conf").read_text()
    conf.write_text(f"{usual}initial.dbms.default_database=ledger\n{BROADCASTS[0]}=false\n")
    monkeypatch.delenv("NEO4J_PASSWORD")
    other.start(print)
    try:
        assert stat.S_IMODE(other.home.password_file.stat().st_mode) == 0o600
        monkeypatch.setenv("NEO4J_PASSWORD", other.home.password)
        monkeypatch.setenv("NEO4J_DATABASE", "ledger")
        qmotif.load(TWO_RINGS, other.uri)
        assert qmotif.cluster(other.uri).report.community_count == 2
    finally:
        other.stop()


def test_just_the_settings_that_a_version_has_are_written(tmp_path):
    def constants(*texts):
        return b"".join(len(text).to_bytes(2) + text.encode() for text in texts)

    with ZipFile(tmp_path / "neo4j-configuration-1.jar", "w") as jar:
        jar.writestr("Bolt.class", constants(BROADCASTS[1], "internal.db.query.default_language"))
    with ZipFile(tmp_path / "fleet.jar", "w") as jar:
        jar.writestr("META-INF/services/org.neo4j.configuration.SettingsDeclaration", "a.Fleet\n")
        jar.writestr("a/Fleet.class", constants(BROADCASTS[0]))
    conf = tmp_path / "neo4j.conf"
    conf.write_text("mine=1\ndb.query.default_language=CYPHER_25\nclient.allow_telemetry=false\n")
    configure(conf, tmp_path, 1, 2)
    lines = [
        line for line in conf.read_text().splitlines() if not re.search("bolt|http|listen", line)
    ]
    assert lines == ["mine=1", *(f"{key}=false" for key in BROADCASTS)]


def test_the_real_server_reports_to_nobody(db):
    listing = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(fleet.*enabled|usage_report.enabled|allow_telemetry)' RETURN *"
    assert {row["value"] for row in db(listing)} == {"false"}


def test_a_version_that_is_too_old_is_refused(cli, tmp_path):
    ran = cli("neo4j", "start", "--home", tmp_path, "--version", "5.20.0")
    assert (ran.status, "5.26 or later" in ran.err) == (2, True)


def test_a_truncated_jar_is_made_again(tmp_path, monkeypatch):
    def make(work):
        (work / "target").mkdir()
        with ZipFile(work / "target/a.jar", "w") as jar:
            jar.writestr("a", "whole")

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    jar = _cached("some", make) / "a.jar"
    jar.write_bytes(jar.read_bytes()[:40])
    with ZipFile(_cached("some", make) / "a.jar") as mended:
        assert mended.read("a") == b"whole"


def test_an_early_end_of_a_file_is_not_taken_for_ctrl_d(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("qmotif.local.server.Server.stop", lambda _: pickle.loads(b""))
    ran = cli("neo4j", "stop", "--home", tmp_path)
    assert (ran.status, "A file ends too early" in ran.err, "Aborted" in ran.err) == (
        1,
        True,
        False,
    )
