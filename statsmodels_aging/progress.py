"""One progress bar for whoever is watching, which leaves nothing behind."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

_Item = TypeVar("_Item")
DELAY = 2.0
_REFRESH = 0.2
# The output that the bars of a notebook cell share, by the cell's execution count.
_OUTPUTS: dict[int, Any] = {}


def watch(items: Iterable[_Item], total: int, title: str) -> Iterable[_Item]:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _in_notebook(items, total, title, getattr(shell, "execution_count", 0))
    if not sys.modules.keys() & {"ipykernel"} and not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    return tqdm(items, title, total, leave=False, delay=DELAY)


def _in_notebook(items: Iterable[_Item], total: int, title: str, cell: int) -> Iterator[_Item]:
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
