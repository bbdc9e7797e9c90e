"""Linear algebra that gives the same bits on any number of threads."""

from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits


@contextmanager
def repeatable() -> Iterator[None]:
    """Keeps BLAS to one thread: with more, its rounding depends on their number."""
    with threadpool_limits(1, "blas"):
        yield
