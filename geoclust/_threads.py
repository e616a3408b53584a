"""Run tasks side by side, in a way that can be stopped."""

import math
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

from ._checks import whole_number
from ._limits import address_space_left, core_limit

Item = TypeVar("Item")
Result = TypeVar("Result")

_this_thread = threading.local()
_ADDRESSES_PER_THREAD = 2**28  # bytes: its stack and heap reserve 72 MB, and most must stay free for arrays


def count_workers(workers: int | None) -> int:
    """Read the `workers` argument: None and -1 mean every core that this process may use."""
    if workers is not None and workers != -1:
        return whole_number("workers", workers, 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(cores, core_limit(), address_space_left() / _ADDRESSES_PER_THREAD)))


def checkpoint(done: float = 0.0) -> None:
    """End the calling task if nobody waits for it any more.

    Long tasks call this between their steps, and may say what share of themselves the step was.
    """
    if hasattr(_this_thread, "crew"):
        if _this_thread.crew.stopped:
            raise CancelledError
        _this_thread.crew.done += done


@dataclass
class _Crew:
    """What the threads of one call share. Python cannot stop a thread, so each looks here at `checkpoint`."""

    stopped: bool = False
    done: float = 0.0  # tasks' worth of work, as far as they have said


def in_threads(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    workers: int,
    report: Callable[[float], object] | None = None,
) -> list[Result]:
    """Return `function` of each item, in order. An error or Ctrl-C stops the other tasks."""
    items = list(items)
    if report is None and (workers == 1 or len(items) == 1):
        return [_after_checkpoint(function, item) for item in items]
    crew = _Crew()

    def refined(fraction: float) -> None:
        """Count unfinished tasks' steps too, so that the bar moves when there are few tasks."""
        if report is not None:
            report(max(fraction, min(crew.done / len(items), 0.999)))

    pool = ThreadPoolExecutor(workers, "geoclust", setattr, (_this_thread, "crew", crew))
    try:
        results = on_executor(function, items, pool, refined)
    except BaseException:
        crew.stopped = True
        pool.shutdown(wait=False)  # a task inside a library's long call ends when that returns
        raise
    pool.shutdown()
    return results


def _after_checkpoint(function: Callable[[Item], Result], item: Item) -> Result:
    checkpoint()
    return function(item)


def on_executor(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    executor: Executor,
    report: Callable[[float], object] | None = None,
) -> list[Result]:
    """Return `function` of each item, in order. `report` gets the fraction done, in the caller's thread."""
    futures = []
    try:
        for item in items:
            futures.append(executor.submit(function, item))
        for position, future in enumerate(futures):
            # A wait without a timeout would hear neither Ctrl-C on Windows nor a Cancel button.
            while not wait([future], timeout=0.1).done:
                if report is not None:
                    report(position / len(futures))
            future.result()
            if report is not None:
                report((position + 1) / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
