"""Run tasks on the user's executor. A task holds the whole map, so it goes to each worker only once."""

import functools
import pickle
import tempfile
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from .._checks import InputError
from .._messages import arg
from .._threads import on_executor

Result = TypeVar("Result")
Report = Callable[[float], object]


def read_executor(executor: Any) -> Any:
    """Return an Executor, a Dask client, or None."""
    if type(executor).__name__ == "ClientExecutor" and not getattr(executor, "_kwargs", None):
        executor = executor._client  # only the client can place data on its workers
    if executor is None or isinstance(executor, Executor) or hasattr(executor, "scatter"):
        return executor
    raise InputError(
        f"{arg('executor')} must be a concurrent.futures.Executor or a Dask client; got {executor!r}."
    )


def spread(task: Callable[[int], Result], n_tasks: int, executor: Any, report: Report) -> list[Result]:
    """Return `task` of each number below `n_tasks`. A task uses one thread, which is a worker's share."""
    if isinstance(executor, ProcessPoolExecutor):
        with tempfile.TemporaryDirectory(prefix="geoclust-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, "task")
            path.write_bytes(_pickled(task))
            return on_executor(functools.partial(_from_file, path), range(n_tasks), executor, report)
    if type(executor).__name__ == "ClientExecutor":
        return _on_dask(task, n_tasks, executor._client, executor._kwargs, report)
    if isinstance(executor, Executor):
        return on_executor(task, range(n_tasks), executor, report)
    return _on_dask(task, n_tasks, executor, {}, report)


def _pickled(task: Any) -> bytes:
    try:
        return pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError) as error:
        raise InputError(
            f"The work cannot be sent to other processes: {error}. Define {arg('local_test')} in a module."
        ) from None


@functools.lru_cache(maxsize=1)
def _load(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def _from_file(path: Path, number: int) -> Any:
    return _load(path)(number)


def _call(task: Callable[[int], Result], number: int) -> Result:
    return task(number)


def _on_dask(
    task: Callable[[int], Result], n_tasks: int, client: Any, options: dict[str, Any], report: Report
) -> list[Result]:
    """Dask runs a dead worker's tasks again. If the map died with it, it is sent anew, up to three times."""
    results: dict[int, Result] = {}
    submit = functools.partial(client.submit, **options | {"pure": False})

    def finish(future: Any) -> None:
        # `distributed.wait` would ask the default client, which may be another one, or none.
        while not future.done():
            report(len(results) / n_tasks)
            with suppress(TimeoutError, CancelledError):
                future.exception(timeout=0.1)

    for _ in range(3):
        # The map can only be sent to a worker, and an adaptive cluster starts none until a task waits.
        # So a trifling task goes first. While its answer is held, the cluster also keeps that worker.
        held = [submit(int)]
        try:
            finish(held[0])
            try:
                (placed,) = client.scatter([task], broadcast=True, hash=False)
            except (TimeoutError, OSError):  # the worker has gone again
                continue
            futures = {n: submit(_call, placed, n) for n in range(n_tasks) if n not in results}
            held += [placed, *futures.values()]
            for number, future in futures.items():
                finish(future)
                with suppress(CancelledError):
                    results[number] = future.result()
                report(len(results) / n_tasks)
        finally:
            client.cancel(held)
        if len(results) == n_tasks:
            return [results[number] for number in range(n_tasks)]
    raise RuntimeError("Dask lost the map three times. Check that its workers have enough memory.")
