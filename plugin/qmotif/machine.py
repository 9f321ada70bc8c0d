"""What this process may use."""

from contextlib import suppress
from pathlib import Path

import psutil


def memory_limit() -> int:
    """In bytes: the machine's memory, or the container's, or the process's own limit."""
    limits = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(AttributeError):  # Linux only.
        limits += [
            psutil.Process().rlimit(kind)[0] for kind in (psutil.RLIMIT_AS, psutil.RLIMIT_DATA)
        ]
    return int(min(limit for limit in limits if limit > 0))
