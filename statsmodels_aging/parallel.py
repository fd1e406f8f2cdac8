"""Independent tasks through joblib, with a progress bar that leaves nothing behind."""

import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

from statsmodels_aging.caller import called_from, in_command, notebook_shell

_Result = TypeVar("_Result")
# In seconds: the wait before a bar is shown, and between its updates in a notebook.
DELAY = 2.0
_REFRESH = 0.2
# The output that the bars of a notebook cell share, by the cell's execution count.
_OUTPUTS: dict[int, Any] = {}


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
        return list(_with_progress(results, len(tasks), title))
    finally:
        # Stops the workers at once if Ctrl-C landed outside joblib's own loop.
        if isinstance(results, Generator):
            results.close()


def _with_progress(items: Iterable[_Result], total: int, title: str) -> Iterable[_Result]:
    """The items, with a bar if someone is watching: in a notebook or at a terminal."""
    if shell := notebook_shell():
        return _in_notebook(items, total, title, getattr(shell, "execution_count", 0))
    if "ipykernel" not in sys.modules and not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, title, total, leave=False, delay=DELAY)


def _in_notebook(items: Iterable[_Result], total: int, title: str, cell: int) -> Iterator[_Result]:
    """A text bar would leave blank lines in a notebook, but an HTML one can be taken back."""
    from IPython.display import display

    due = time.monotonic() + DELAY
    try:
        for done, item in enumerate(items, 1):
            if time.monotonic() >= due:
                bar = {"text/html": f'{title} <progress value="{done}" max="{total}"></progress>'}
                if cell in _OUTPUTS:
                    _OUTPUTS[cell].update(bar, raw=True)
                else:
                    _OUTPUTS.clear()
                    _OUTPUTS[cell] = display(bar, raw=True, display_id=True)
                due = time.monotonic() + _REFRESH
            yield item
    finally:
        if cell in _OUTPUTS:
            _OUTPUTS[cell].update({"text/html": ""}, raw=True)
