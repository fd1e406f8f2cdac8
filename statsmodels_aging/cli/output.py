"""What the command prints and writes."""

import argparse
import json
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from statsmodels_aging.data.recorded import describe_columns
from statsmodels_aging.errors import AgingWarning
from statsmodels_aging.formatting import label_text, one_line, spreadsheet_safe
from statsmodels_aging.repairs import RepairReport
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.findings import in_natural_order
from statsmodels_aging.report.forecast import Forecast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_destinations(args: argparse.Namespace) -> None:
    """Refuse output files that cannot be written or would replace a file, before any work."""
    if args.plot and Path(args.plot).suffix.lower() not in _PICTURES:
        raise ValueError(f"--plot needs a name that ends in .png, .svg or .pdf; got {args.plot!r}.")
    seen = [Path(name).resolve() for name in (args.file, args.register) if name]
    for name in filter(None, (args.html, args.plot)):
        path = Path(name).resolve()
        if path in seen:
            raise ValueError(
                f"{name!r} is the input file or the other output. Choose another name."
            )
        if path.exists() and not args.overwrite:
            raise ValueError(f"{name!r} exists. Choose another name, or pass --overwrite.")
        if not path.parent.is_dir():
            raise ValueError(f"The folder of {name!r} does not exist. Create it first.")
        seen.append(path)


@contextmanager
def showing_warnings(args: argparse.Namespace) -> Iterator[None]:
    """Print each warning on one line, unless an error follows that says more."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AgingWarning)
        yield
    # On a terminal, the text is about to show the same warnings.
    shown = args.format == "text" and sys.stdout.isatty() and sys.stderr.isatty()
    for warning in [] if shown else caught:
        print(f"statsmodels-aging: warning: {one_line(warning.message)}", file=sys.stderr)


def write_files(
    args: argparse.Namespace,
    report: AgingReport | RepairReport,
    draw: Callable[["Figure"], "Figure"],
) -> None:
    if args.html:
        report.to_html(args.html, args.title)
    if args.plot:
        from matplotlib.figure import Figure

        with report._one_unit():
            draw(Figure(layout="constrained")).savefig(args.plot, dpi=110)


def remarks(report: AgingReport | RepairReport) -> list[str]:
    """What the text would have said about reading the data, other than warnings."""
    origin = report._groups[0].lifetimes.origin
    notes = report.notes if isinstance(report, RepairReport) else origin.notes
    return [*(note for note in notes if not note.is_warning), *describe_columns(origin)]


def as_text(
    report: AgingReport | RepairReport, forecast: Forecast | None, args: argparse.Namespace
) -> str:
    blocks = [str(report.answer() if args.brief else report.summary())]
    blocks += [str(forecast)] if forecast else []
    if isinstance(report, AgingReport):
        if args.models:
            blocks.append(str(report.models_summary()))
        for group in in_natural_order(report.findings) if args.test and not args.brief else []:
            if group.name and group.is_tested:
                blocks.append(one_line(group.name))
            blocks += map(str, group.results)
    return "\n\n".join(blocks) + "\n"


def for_programs(
    report: AgingReport | RepairReport, forecast: Forecast | None, args: argparse.Namespace
) -> str:
    """The report's flat table as CSV or JSON."""
    table = report.to_frame(args.models) if isinstance(report, AgingReport) else report.to_frame()
    if "group" in table:
        table["group"] = table["group"].map(label_text)
    if forecast:
        totals = forecast.totals.set_index(forecast.totals["group"].map(label_text))
        totals = totals.drop(columns="group").add_prefix("forecast_")
        is_grouped = "group" in table
        table = table.join(totals, on="group") if is_grouped else table.assign(**totals.iloc[0])
    if args.format == "csv":
        return table.map(spreadsheet_safe).to_csv(index=False, lineterminator="\n")
    rows = [{key: _for_json(cell) for key, cell in row.items()} for row in table.to_dict("records")]
    return json.dumps(rows, indent=2) + "\n"


def _for_json(value: Any) -> Any:
    """The value with NaN as null and infinity as text, since JSON has neither."""
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)
