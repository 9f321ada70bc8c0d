import socket
import stat

import psutil

import qmotif
from qmotif.local.home import Home
from qmotif.local.server import Server, free_port
from tests.support import SECRET, TWO_RINGS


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
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    ran = cli("demo", "--home", tmp_path / "home")
    assert ran.status == 0
    assert "apt install" in ran.err
    assert "Found 7 of the 7 planted rings" in ran.out


def test_another_database_and_a_made_up_password(server, tmp_path, monkeypatch):
    other = Server(
        Home(tmp_path), bolt_port=free_port(), http_port=free_port(), version=server.version
    )
    other.home.create()
    conf = tmp_path / "conf/neo4j.conf"
    usual = (server.home.path / "conf/neo4j.conf").read_text()
    conf.write_text(f"{usual}initial.dbms.default_database=ledger\n")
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
