"""Independent tasks through joblib, with progress for whoever is watching."""

import sys
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import TypeVar

_Result = TypeVar("_Result")
PROGRESS_DELAY = 2.0


def run_tasks(tasks: Sequence[Callable[[], _Result]], n_jobs: int, title: str) -> list[_Result]:
    """Run the tasks on the active joblib backend, and return their results in order.

    A task carries its own data and seed. Passed as arguments, the data would be scattered by
    Dask, which cannot recover them if the worker that holds them stops.
    """
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be a number of processes, or -1 for all cores; got {n_jobs!r}."
        )
    if len(tasks) == 1:
        return [tasks[0]()]

    from joblib import Parallel, delayed
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    results = Parallel(n_jobs=n_jobs, return_as="generator")(delayed(task)() for task in tasks)
    try:
        return list(
            tqdm(results, title, len(tasks), leave=False, disable=not watched, delay=PROGRESS_DELAY)
        )
    finally:
        # Stops the workers at once if Ctrl-C landed outside joblib's own loop.
        results.close()
