"""Ending on Ctrl-C or a signal: with one line, and with no unfinished file left.

It is loaded before the slow imports, and so takes little but the standard library.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from qmotif.sinks.files import remove_drafts

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_UNWINDING_SECONDS = 3
"""Enough to close files and connections, and well within the 10 s that Docker gives."""
_SHOW_CURSOR = "\x1b[?25h"

_received: list[int] = []
_ending = threading.Lock()


def is_stopping() -> bool:
    return bool(_received)


@contextmanager
def stoppable() -> Iterator[None]:
    """A signal unwinds the work inside, and then ends the process with 128 plus its number."""
    for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
        if signal.getsignal(number) is not signal.SIG_IGN:  # As under nohup.
            signal.signal(number, _interrupt)
    heard, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=_insist, args=(heard, bell), daemon=True).start()
    try:
        yield
    finally:  # Whatever a library has made of the interrupt, such as an ImportError.
        if _received:
            _end(_received[0])


def _interrupt(number: int, _: object) -> NoReturn:
    _received.append(number)
    sys.unraisablehook = lambda _: None  # In a callback it is lost, and `_insist` ends the process.
    raise KeyboardInterrupt


def _insist(heard: socket.socket, _kept_open: socket.socket) -> None:
    """Python cannot interrupt a long kernel, but this thread hears of the signal at once."""
    while signal.getsignal(number := heard.recv(1)[0]) is not _interrupt:
        pass  # The sidecar has its own way to stop.
    time.sleep(_UNWINDING_SECONDS)
    _end(number)


def _end(number: int) -> NoReturn:
    cause = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
    stored = " What it stored in Neo4j stays, and the next run completes that."
    _ending.acquire()  # For good, so that only one thread speaks.
    with suppress(OSError):  # The terminal may be gone.
        remove_drafts()
        line = f"Stopped by {cause}.{stored * ('--write' in sys.argv)}\n"
        os.write(2, (f"{_SHOW_CURSOR}\n" * os.isatty(2) + line).encode())
    os._exit(128 + number)  # A plain exit would wait for the threads that still compute.
