"""Run geoclust in a thread of Python's own.

pyproj keeps state for each thread. QGIS reuses its task threads but drops that state between tasks, and
pyproj then crashes. So nothing in a task thread may touch a CRS of pyproj's: only plain values cross over.
"""

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from qgis.core import QgsProcessingFeedback

from .._checks import InputError, collecting_warnings
from .._messages import Message

Answer = TypeVar("Answer")


def run_apart(
    work: Callable[[Callable[[float], None]], Answer], feedback: QgsProcessingFeedback
) -> tuple[Answer, list[Message]]:
    """Return what `work` does, and its warnings. Its argument passes progress and Cancel across."""
    done, cancelled = 0.0, False

    def progress(fraction: float) -> None:
        nonlocal done
        done = fraction
        if cancelled:
            raise CancelledError

    def task() -> tuple[Answer, list[Message]] | InputError:
        try:
            with collecting_warnings() as warnings:
                return work(progress), warnings
        except InputError as error:
            return InputError(error.args[0])  # without the traceback, which holds the map and its CRS

    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(task)
        while not wait([future], timeout=0.05).done:
            feedback.setProgress(100 * done)
            cancelled = feedback.isCanceled()
    if feedback.isCanceled():
        raise CancelledError
    if isinstance(answer := future.result(), InputError):
        raise answer
    return answer
