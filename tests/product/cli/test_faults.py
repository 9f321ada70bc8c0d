"""A full disk, a signal and an old server each get one line that says what happened."""

import errno
import resource
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

import qmotif
from tests.support import TWO_RINGS

QMOTIF = [sys.executable, "-m", "qmotif"]
TEXT = "source,target\n" + "".join(f"{u},{v}\n" for u, v in TWO_RINGS)
SIGNALS = {signal.SIGINT: "Ctrl-C", signal.SIGTERM: "SIGTERM", signal.SIGHUP: "SIGHUP"}


@pytest.mark.parametrize(
    ("command", "flag", "name"),
    [
        *(("weights", "-o", f"out.{kind}") for kind in ("csv", "parquet", "json", "jsonl")),
        ("weights", "--report", "report.json"),
        ("cluster", "--plot", "plot.png"),
        ("rings", "--html", "page.html"),
    ],
)
def test_a_full_disk_names_the_file(cli, write, tmp_path, command, flag, name):
    (tmp_path / name).symlink_to("/dev/full")
    ran = cli(command, write(TEXT), flag, tmp_path / name)
    assert ran.status == 1
    assert f"{name}': No space left on device. Free some space" in ran.err.splitlines()[-1]


def test_python_can_still_catch_it_as_an_os_error():
    with pytest.raises(OSError, match="Cannot write '/dev/full'") as raised:
        qmotif.rings(TWO_RINGS).write_payments("/dev/full")
    assert raised.value.errno == errno.ENOSPC


def test_a_full_standard_output_gets_one_line():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        ran = subprocess.run([*QMOTIF, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (1, 1)
    assert "output: No space left on device. Free" in ran.stderr


def test_a_write_that_breaks_off_leaves_the_old_file_alone(write, tmp_path):
    old = write("as it was", "out.parquet")
    ran = subprocess.run(
        [*QMOTIF, "demo", "--payments", old],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        capture_output=True,
        text=True,
    )
    assert "out.parquet': File too large" in ran.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["as it was"]


def stopped(program, number, cwd=None):
    """Signals a program once it says that it has got far enough."""
    command = [sys.executable, "-c", program]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    heed = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731 - tests may run under nohup.
    with subprocess.Popen(command, cwd=cwd, preexec_fn=heed, **pipes) as process:
        assert process.stdout.readline() == "now\n"
        process.send_signal(number)
        try:
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, said) == (128 + number, f"Stopped by {SIGNALS[number]}.\n")


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_during_a_write_leaves_no_part_behind(number, write, tmp_path):
    write("as it was", "out.csv")
    program = """
import sys, time
from qmotif.__main__ import main
from qmotif.sinks import files

def slowly(frame, header):
    yield "begun"
    print("now", flush=True)
    time.sleep(100)

files.csv_parts = slowly
sys.argv[1:] = ["demo", "--payments", "out.csv"]
main()
"""
    stopped(program, number, tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["as it was"]


def test_ctrl_c_during_the_imports():
    program = """
import sys, time
from qmotif.__main__ import main

def slowly(event, arguments):
    if event == "import" and arguments[0] == "typer":
        print("now", flush=True)
        time.sleep(100)

sys.addaudithook(slowly)
main()
"""
    stopped(program, signal.SIGINT)


def test_a_signal_ends_native_code_that_python_cannot_interrupt(tmp_path):
    program = """
import hashlib, pathlib, threading
from qmotif.cli.stopping import stoppable
from qmotif.sinks.files import whole_file

with stoppable(), whole_file(pathlib.Path("out.csv")):
    threading.Timer(0.3, print, ["now"], {"flush": True}).start()
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)
"""
    stopped(program, signal.SIGTERM, tmp_path)
    assert list(tmp_path.iterdir()) == []


def _text(word):
    return bytes([0x80 + len(word)]) + word.encode()


def answer_as_old(listener, bolt, agent):
    """Agrees on a version of Bolt, or on none, and says SUCCESS to the greeting."""
    success = b"\xb1\x70\xa1" + _text("server") + _text(agent)
    with suppress(OSError):
        while True:
            with listener.accept()[0] as client:
                client.recv(20, socket.MSG_WAITALL)
                client.sendall(bytes([0, 0, bolt[1], bolt[0]]))
                if client.recv(4096):
                    client.sendall(2 * (len(success).to_bytes(2) + success + b"\0\0"))
                    client.recv(4096)


@pytest.mark.parametrize(
    ("scheme", "bolt", "version", "said"),
    [
        ("bolt", (0, 0), "3.4.0", "it speaks only an old version of Bolt"),
        ("neo4j", (0, 0), "3.4.0", "it speaks only an old version of Bolt"),
        ("bolt", (4, 4), "4.4.40", "it is 4.4.40"),
        ("bolt", (5, 1), "5.5.0", "it is 5.5.0"),
    ],
)
def test_a_server_with_an_old_bolt_is_called_too_old(cli, scheme, bolt, version, said):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        arguments = (listener, bolt, f"Neo4j/{version}")
        threading.Thread(target=answer_as_old, args=arguments, daemon=True).start()
        ran = cli("weights", f"{scheme}://127.0.0.1:{listener.getsockname()[1]}")
    assert ran.status == 2
    assert f"is too old: {said}, and qmotif needs 5.26 or later" in ran.err
