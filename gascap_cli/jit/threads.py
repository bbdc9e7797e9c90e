"""Threads. Work is cut into the same pieces for any number of them, so results never depend on it."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_threads: int = numba.config.NUMBA_NUM_THREADS
_this_thread = threading.local()


def set_threads(count: int) -> None:
    global _threads
    _threads = max(1, count)


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """One pool for each process, as a forked child inherits no threads."""
    return ThreadPoolExecutor(size, "gascap")


def parallel_map(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`function` of each item, in order. Inside another `parallel_map` it is a plain loop."""
    if _threads == 1 or len(items) < 2 or getattr(_this_thread, "busy", False):
        return [function(item) for item in items]
    outcomes: dict[int, Outcome] = {}
    waiting = list(reversed(range(len(items))))

    def work() -> None:
        _this_thread.busy = True
        try:
            while True:
                try:
                    index = waiting.pop()
                except IndexError:
                    return
                outcomes[index] = function(items[index])
        finally:
            waiting.clear()  # after an error or Ctrl-C, the other threads take no more
            _this_thread.busy = False

    others = [_pool(_threads - 1, os.getpid()).submit(work) for _ in range(min(_threads, len(items)) - 1)]
    work()
    for other in others:
        other.result()
    return [outcomes[index] for index in range(len(items))]
