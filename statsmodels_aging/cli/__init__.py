"""The ``statsmodels-aging`` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging.cli import output
from statsmodels_aging.cli.arguments import FILE_OPTIONS, REPORT_OPTIONS, ROLES, build_parser
from statsmodels_aging.data.files.picking import choose_columns, select
from statsmodels_aging.data.files.reader import FileTable
from statsmodels_aging.display import label_text, one_line
from statsmodels_aging.errors import AgingWarning, LifetimeDataError, NotTestableError
from statsmodels_aging.inference.report import AgingReport, aging_report
from statsmodels_aging.measures import resolve
from statsmodels_aging.planning.advice import Costs
from statsmodels_aging.planning.replacement import advise


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        remarks, text = _run(args)
        # Remarks stay out of output that a program will read.
        for remark in remarks:
            print(one_line(remark), file=sys.stdout if args.format == "text" else sys.stderr)
        print("\n" * bool(remarks and args.format == "text") + text, end="", flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"Cannot open {error.filename!r}: {error.strerror}. Check the path.")
    except ValueError as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return 130
    return 0


def _fail(message: str) -> int:
    print(f"statsmodels-aging: error: {one_line(message)}", file=sys.stderr)
    return 2


def _run(args: argparse.Namespace) -> tuple[list[str], str]:
    output.check_destinations(args)
    if (args.planned_cost is None) != (args.failure_cost is None):
        raise ValueError("--planned-cost and --failure-cost go together. Give both.")
    costs = None if args.planned_cost is None else Costs(args.planned_cost, args.failure_cost)
    options = {name: vars(args)[name] for name in REPORT_OPTIONS if vars(args)[name] is not None}
    try:
        resolve(
            args.test,
            {name: options[name] for name in options.keys() & {"j", "r", "lam", "estimator"}},
        )
    except TypeError as error:
        raise ValueError(str(error)) from None

    columns, remarks = _read(args)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AgingWarning)
        report = aging_report(**columns, tests=args.test, **options)
    if not any(group.results for group in report.findings):
        raise NotTestableError(
            "No group can be tested. " * report.is_grouped + " ".join(report.findings[0].notes)
        )
    for warning in caught:
        print(f"statsmodels-aging: warning: {one_line(warning.message)}", file=sys.stderr)
    advice = _advise(report, costs, remarks) if costs else {}
    output.write_files(args, report, advice)
    if args.format == "text":
        return remarks, output.as_text(report, advice, each_test=bool(args.test))
    return remarks, (output.as_csv if args.format == "csv" else output.as_json)(report, advice)


def _read(args: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """The arguments that hold the data, and remarks on how they were found."""
    source, remarks = args.file, []
    if args.example:
        frame = datasets.load(args.example)
        source = io.StringIO(frame.to_csv(index=False))
        remarks.append(
            f"{args.example}, in {frame.attrs['unit']}. Source: {frame.attrs['source']}."
        )
    table = FileTable.read(source, **{name: vars(args)[name] for name in FILE_OPTIONS})
    given = {role: vars(args)[role] for role in ROLES}
    choice = choose_columns(table, given, spare=[*args.by, *args.ignore])
    remarks += table.notes
    if choice.picked and not args.example:
        picked = (f"--{role} {choice.picked[role]!r}" for role in ROLES if role in choice.picked)
        remarks.append(f"Picked columns: {' '.join(picked)}")
    if "event" not in choice.names:
        blank_ends = "start" in choice.names and args.as_of
        remarks.append(
            f"No status column: every unit{' with an end' * bool(blank_ends)} counts as failed."
        )
    groups: list[pd.Series] = [table.stripped(table.text(name)) for name in args.by]
    return select(table, choice.names, args.as_of, args.event_value) | {
        "by": groups or None
    }, remarks


def _advise(report: AgingReport, costs: Costs, remarks: list[str]) -> output.Advice:
    advice = {}
    for row, (group, _, pvalue) in enumerate(report.rows):
        try:
            if group.results:
                advice[row] = advise(group, pvalue, costs, report.settings)
        except LifetimeDataError as reason:
            remarks.append(f"No replacement age for {label_text(group.label)}. {reason}")
    return advice
