"""Run tasks on the user's executor. A task holds the whole map, so it goes to each worker only once."""

import functools
import pickle  # nosec B403
import tempfile
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from .._checks import InputError
from .._messages import arg
from .._threads import on_executor
from .._types import Pool

if TYPE_CHECKING:
    from distributed import Client, Future

Result = TypeVar("Result")
Report = Callable[[float], object]


def read_executor(executor: Pool | None) -> Pool | None:
    """Check the argument `executor`."""
    if executor is None or isinstance(executor, Executor) or hasattr(executor, "scatter"):
        return executor
    raise InputError(
        f"{arg('executor')} must be a concurrent.futures.Executor or a Dask client; got {executor!r}."
    )


def spread(task: Callable[[int], Result], n_tasks: int, executor: Pool, report: Report) -> list[Result]:
    """Return `task` of each number below `n_tasks`. A task uses one thread, which is a worker's share."""
    if isinstance(executor, ProcessPoolExecutor):
        # A pool would pickle the map anew for each number. From a file, each process loads it once.
        with tempfile.TemporaryDirectory(prefix="geoclust-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, "task")
            path.write_bytes(_pickled(task))
            from_file = cast(Callable[[int], Result], functools.partial(_from_file, path))
            return on_executor(from_file, range(n_tasks), executor, report)
    if type(executor).__name__ == "ClientExecutor":  # only the client behind it can place data on its workers
        return _on_dask(task, n_tasks, vars(executor)["_client"], vars(executor)["_kwargs"], report)
    if isinstance(executor, Executor):
        return on_executor(task, range(n_tasks), executor, report)
    return _on_dask(task, n_tasks, cast("Client", executor), {}, report)


def _pickled(task: Callable[[int], object]) -> bytes:
    try:
        return pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError) as error:
        raise InputError(
            f"The work cannot be sent to other processes: {error}. Define {arg('local_test')} in a module."
        ) from None


@functools.lru_cache(maxsize=1)
def _load(path: Path) -> Callable[[int], object]:
    return pickle.loads(path.read_bytes())  # nosec B301


def _from_file(path: Path, number: int) -> object:
    return _load(path)(number)


def _call(task: Callable[[int], Result], number: int) -> Result:
    return task(number)


def _on_dask(
    task: Callable[[int], Result], n_tasks: int, client: "Client", options: dict[str, object], report: Report
) -> list[Result]:
    """Dask runs a dead worker's tasks again. If the map died with it, it is sent anew, up to three times."""
    results: dict[int, Result] = {}
    # Dask would take tasks that look alike for one, unless they are said not to be pure.
    submit = functools.partial(cast(Callable[..., "Future"], client.submit), **options | {"pure": False})

    def finish(future: "Future") -> None:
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
