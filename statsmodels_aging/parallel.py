"""Independent tasks through joblib."""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from numbers import Integral
from typing import TypeVar

from statsmodels_aging.caller import called_from, in_command
from statsmodels_aging.progress import watch

_Result = TypeVar("_Result")


def _run(task: Callable[[], _Result], command: bool) -> _Result:
    with called_from(command):
        return task()


def run_tasks(
    tasks: Sequence[Callable[[], _Result]], n_jobs: int | None, title: str
) -> list[_Result]:
    """Run the tasks on the active joblib backend, and return their results in order.

    A task carries its own data and seed. Passed as arguments, the data would be scattered by
    Dask, which cannot recover them if the worker that holds them stops.
    """
    is_count = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool) and n_jobs != 0
    if n_jobs is not None and not is_count:
        raise ValueError(
            "n_jobs must be a number of processes, -1 for all cores, or None to follow "
            f"joblib.parallel_config; got {n_jobs!r}."
        )
    if len(tasks) <= 1:
        return [task() for task in tasks]

    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    # The multiprocessing backend returns its results only all at once.
    streams = getattr(get_active_backend()[0], "supports_return_generator", False)
    run = Parallel(n_jobs=n_jobs, return_as="generator" if streams else "list")
    results = run([delayed(partial(_run, task, in_command()))() for task in tasks])
    try:
        return list(watch(results, len(tasks), title))
    finally:
        # Stops the workers at once if Ctrl-C landed outside joblib's own loop.
        if isinstance(results, Generator):
            results.close()
