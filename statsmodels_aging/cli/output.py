"""What the command prints and writes."""

import argparse
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from statsmodels_aging.display import label_text, one_line, spreadsheet_safe
from statsmodels_aging.graphics.page import write_page
from statsmodels_aging.graphics.report import plot_report
from statsmodels_aging.inference.report import AgingReport
from statsmodels_aging.planning.advice import ReplacementResults

Advice = Mapping[int, ReplacementResults]


def check_destinations(args: argparse.Namespace) -> None:
    """Refuse before any work is done."""
    if args.plot and Path(args.plot).suffix.lower() not in (
        ".png",
        ".svg",
        ".pdf",
        ".jpg",
        ".jpeg",
    ):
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


def write_files(args: argparse.Namespace, report: AgingReport, advice: Advice) -> None:
    if args.html:
        write_page(report, args.html, advice)
    if args.plot:
        from matplotlib.figure import Figure

        plot_report(report, None, Figure(layout="constrained")).savefig(args.plot, dpi=110)


def as_text(report: AgingReport, advice: Advice, each_test: bool) -> str:
    blocks = [str(report)]
    for row, group in enumerate(report.findings):
        details: list[Any] = [
            *(group.results if each_test else ()),
            *filter(None, [advice.get(row)]),
        ]
        if details and report.is_grouped:
            blocks.append(one_line(f"Group {label_text(group.label)}"))
        blocks += map(str, details)
    return "\n\n".join(blocks) + "\n"


def _rows(report: AgingReport, advice: Advice) -> Any:
    frame = report.summary_frame()
    frame["group"] = frame["group"].map(label_text)
    positions = [row for row, g in enumerate(report.findings) for _ in range(len(g.results) or 1)]
    figures = {row: result.to_dict() for row, result in advice.items()}
    for name in next(iter(figures.values()), {}):
        frame[f"replacement_{name}"] = [figures.get(row, {}).get(name) for row in positions]
    return frame


def as_csv(report: AgingReport, advice: Advice) -> str:
    return _rows(report, advice).map(spreadsheet_safe).to_csv(index=False, lineterminator="\n")


def as_json(report: AgingReport, advice: Advice) -> str:
    def valid(value: Any) -> Any:
        """JSON has no NaN or infinity."""
        if not isinstance(value, float) or math.isfinite(value):
            return value
        return None if math.isnan(value) else str(value)

    rows = _rows(report, advice).to_dict("records")
    return (
        json.dumps([{key: valid(value) for key, value in row.items()} for row in rows], indent=2)
        + "\n"
    )
