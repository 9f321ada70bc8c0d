"""Compiling and caching of Numba kernels."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import UserWideCacheLocator
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function on first use. It releases the GIL, so plain threads run it in parallel."""
    return _compile(function)


def inner(function: F) -> F:
    """Compile a function for hot loops. It cannot allocate, so it counts no references."""
    return _compile(function, _nrt=False, forceinline=True)


def routine(function: F) -> F:
    """Like `inner`, for a function too long to copy into each caller."""
    return _compile(function, _nrt=False)


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever a kernel is compiled rather than loaded from the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


class CacheLocator(UserWideCacheLocator):  # type: ignore[misc]
    """Caches by content in the user's folder, so read-only and repeated installs share kernels."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        super().__init__(function, source)
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        root = numba.config.CACHE_DIR or Path(home, "qmotif", "kernels")
        self._folder = str(Path(root, _fingerprint(function.__module__)))

    def get_cache_path(self) -> str:
        return self._folder

    def get_source_stamp(self) -> str:
        return ""


def _compile(function: F, **options: bool) -> F:
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    configured = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.CacheLocator"
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # The folder is not writable, so every process compiles for itself.
        return cast(F, numba.njit(error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = configured


@cache
def _fingerprint(name: str) -> str:
    """Numba misses a change in a kernel that another file calls, so the cache's path holds it."""
    module = sys.modules[name]
    called = {value.__module__ for value in vars(module).values() if is_jitted(value)} - {name}
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    digest.update("".join(map(_fingerprint, sorted(called))).encode())
    return digest.hexdigest()[:16]
