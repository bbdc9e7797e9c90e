"""A full disk and a read-only folder, made real for the test's own process."""

import os
import signal
from contextlib import contextmanager

import pytest

NOBODY = 65534


def contents(folder):
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


@contextmanager
def disk_full_after(size):
    """The system refuses to let any file grow beyond `size` bytes."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def read_only(folder):
    """Permissions do not bind root, so root becomes an ordinary user meanwhile.

    That user may be unable to reach the temporary folder or Python's own files: use paths relative to
    the current folder, and import what is needed beforehand.
    """
    if not hasattr(os, "geteuid"):
        pytest.skip("needs POSIX permissions")
    user = os.geteuid()
    folder.parent.chmod(0o755)
    folder.chmod(0o555)
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)
