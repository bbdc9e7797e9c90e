"""The decorators that hand a function to numba, and the cache that keeps its machine code."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, as their callers bring all work space. So they can do without numba's
# reference counts, which would cost more than the arithmetic.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """For a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """For a function that Python calls. It releases the interpreter lock, and is compiled only once."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder()
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder at all is writable, so every run compiles
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder() -> str:
    """A folder outside the installation, which may be read-only.

    numba notices a change only in a kernel's own file, and kernels call each other across files.
    So the folder is named after all of their sources.
    """
    package = Path(__file__).parent.parent
    sources = sorted(
        [*package.glob("jit/*.py"), *package.glob("*/kernels/*.py"), *package.glob("*/kernels.py")]
    )
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]
    bases = [os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")]
    for base in filter(None, [*bases, "~/.cache"]):
        with suppress(OSError, RuntimeError):  # the latter for an account without a home
            folder = Path(base, "gascap", digest).expanduser()
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return str(folder)
    private = _private_temporary_folder()
    return str(private / digest) if private else ""


def _private_temporary_folder() -> Path | None:
    """The last resort. The cache holds code, so nobody else may be able to write there."""
    with suppress(OSError, AttributeError):  # Windows has no user numbers
        folder = Path(tempfile.gettempdir(), f"gascap-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
            return folder
    return None


class _FirstCompilation(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self.pending = [callback]

    def on_start(self, started: Any) -> None:
        while self.pending:
            self.pending.pop()()

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Calls `callback` once if anything inside the block has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(callback)):
        yield
