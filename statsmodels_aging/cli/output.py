"""What the command prints and writes."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

from statsmodels_aging.data.recorded import describe_columns
from statsmodels_aging.formatting import one_line, spreadsheet_safe
from statsmodels_aging.graphics.overview import plot_report
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.findings import in_natural_order

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_destinations(args: argparse.Namespace) -> None:
    """Refuse before any work is done."""
    if args.plot and Path(args.plot).suffix.lower() not in _PICTURES:
        raise ValueError(f"--plot needs a name that ends in .png, .svg or .pdf; got {args.plot!r}.")
    seen = [Path(args.file).resolve()] if args.file else []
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


def write_files(args: argparse.Namespace, report: AgingReport) -> None:
    if args.html:
        report.to_html(args.html, args.title)
    if args.plot:
        from matplotlib.figure import Figure

        plot_report(report, None, Figure(layout="constrained")).savefig(args.plot, dpi=110)


def remarks(report: AgingReport) -> list[str]:
    """What the text would have said about reading the data, other than warnings."""
    origin = report.findings[0].lifetimes.origin
    notes = [note for note in origin.notes if note not in origin.warnings]
    return notes + describe_columns(origin)


def as_text(report: AgingReport, each_test: bool) -> str:
    blocks = [str(report.summary())]
    for group in in_natural_order(report.findings) if each_test else []:
        if group.name and group.is_tested:
            blocks.append(one_line(group.name))
        blocks += map(str, group.results)
    return "\n\n".join(blocks) + "\n"


def as_csv(report: AgingReport) -> str:
    return report.to_frame().map(spreadsheet_safe).to_csv(index=False, lineterminator="\n")


def as_json(report: AgingReport) -> str:
    def valid(value: Any) -> Any:
        """JSON has no NaN or infinity."""
        if not isinstance(value, float) or math.isfinite(value):
            return value
        return None if math.isnan(value) else str(value)

    rows = report.to_frame().to_dict("records")
    return (
        json.dumps([{key: valid(value) for key, value in row.items()} for row in rows], indent=2)
        + "\n"
    )
