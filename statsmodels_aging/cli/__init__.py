"""The ``statsmodels-aging`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging.caller import called_from, flag_for
from statsmodels_aging.cli import output
from statsmodels_aging.cli.arguments import build_parser, given_options
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import one_line, wrap
from statsmodels_aging.graphics.overview import plot_report
from statsmodels_aging.graphics.repair_plot import plot_repairs
from statsmodels_aging.graphics.traces import pooled_group
from statsmodels_aging.intake.files.decoding import read_bytes
from statsmodels_aging.intake.own_call import keyword_for, typed_as
from statsmodels_aging.intake.questions import UnclearTableError
from statsmodels_aging.measures import resolve
from statsmodels_aging.options import FileKeywords, RepairOptions, ReportOptions
from statsmodels_aging.repairs import RepairReport, repair_report
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.answer import Depth, Kind
from statsmodels_aging.report.building import aging_report
from statsmodels_aging.report.forecast import Forecast

# How the shipped logs are read, unless the user says otherwise.
_EXAMPLE_LOGS: dict[str, dict[str, Any]] = {
    "work_orders": {
        "unit": "machine",
        "at": "reported",
        "event_col": "type",
        "event_value": "breakdown",
        "start_col": "installed",
        "as_of": "2024-12-31",
    },
    "pump_orders": {
        "register": Path(datasets.__file__).with_name("pump_register.csv"),
        "unit": "pump",
        "at": "date",
        "event_col": "type",
        "event_value": "corrective",
        "planned_value": "preventive",
        "modes": "component",
        "start_col": "installed",
        "as_of": "2025-12-31",
    },
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    args = build_parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with called_from(command=True), typed_as(argv):
            remarks, text = _run(args)
        if args.format == "text":
            text = "\n".join([*map(wrap, remarks), "", text]) if remarks else text
        else:
            # Remarks stay out of output that a program will read.
            sys.stderr.writelines(f"{one_line(remark)}\n" for remark in remarks)
        print(text, end="", flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"Cannot open {error.filename!r}: {error.strerror}. Check the path.")
    except UnclearTableError as error:
        return _fail(*str(error).split("\n"))
    except ValueError as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return 130
    return 0


def _fail(*lines: str) -> int:
    print("statsmodels-aging: error:", "\n".join(map(one_line, lines)), file=sys.stderr)
    return 2


def _run(args: argparse.Namespace) -> tuple[list[str], str]:
    """Remarks on how the data were read, and the output."""
    output.check_destinations(args)
    source, remarks, known = _source(args)
    known["file_options"] = given_options(args, FileKeywords)
    of_logs = given_options(args, RepairOptions).keys() - given_options(args, ReportOptions).keys()
    is_log = args.example in _EXAMPLE_LOGS or bool(of_logs)
    report: AgingReport | RepairReport
    with output.showing_warnings(args):
        if is_log:
            report = repair_report(source, **known | _log_options(args))
        else:
            report = aging_report(source, **known | _life_options(args))
        _require_a_test(report)
        forecast = _forecast(report, args)
    if isinstance(report, RepairReport):
        output.write_files(args, report, partial(plot_repairs, report))
    else:
        output.write_files(args, report, partial(plot_report, report, None))
        remarks += [] if args.example else _picked_columns(report)
    if args.format == "text":
        return remarks, output.as_text(report, forecast, args)
    remarks += [*output.remarks(report), *(forecast.notes if forecast else [])]
    return remarks, output.for_programs(report, forecast, args)


def _forecast(report: AgingReport | RepairReport, args: argparse.Namespace) -> Forecast | None:
    policy = {"renew": args.renew, "replace_at": args.replace_at}
    policy = {name: value for name, value in policy.items() if value is not None}
    if args.forecast is None and policy:
        raise ValueError("--renew and --replace-at are for a forecast. Add --forecast HORIZON.")
    return None if args.forecast is None else report.forecast(args.forecast, **policy)


def _require_a_test(report: AgingReport | RepairReport) -> None:
    if isinstance(report, RepairReport):
        if not any(c.trend is not None or c.parts.is_tested for c in report._components):
            verdicts = report[report._groups[0].label]._answer(Depth.BRIEF).lines_of(Kind.VERDICT)
            raise NotTestableError(" ".join(line.explanation for line in verdicts))
    elif not any(group.is_tested for group in report.findings) and not pooled_group(report):
        start = "No group can be tested. " if report.is_grouped else ""
        raise NotTestableError(start + " ".join(report.findings[0].notes))


def _picked_columns(report: AgingReport) -> list[str]:
    origin = report.findings[0].lifetimes.origin
    picked = [
        f"{flag_for(role)} {name!r}" for name, role in origin.columns if role in origin.picked
    ]
    return [f"Picked columns: {' '.join(picked)}"] if picked else []


def _source(args: argparse.Namespace) -> tuple[Any, list[str], dict[str, Any]]:
    """The data, remarks on where they are from, and the options that are known for them."""
    if args.example:
        frame = datasets.load(args.example)
        about = f"{args.example}, in {frame.attrs['unit']}. Source: {frame.attrs['source']}."
        return io.StringIO(frame.to_csv(index=False)), [about], _example_options(args, frame)
    if args.file != "-":
        return Path(args.file), [], {}
    content = read_bytes("-")
    return io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content), [], {}


def _example_options(args: argparse.Namespace, frame: pd.DataFrame) -> dict[str, Any]:
    """How an example is read, where the user's own flags do not say otherwise."""
    given = given_options(args, ReportOptions)
    if args.example in _EXAMPLE_LOGS:
        overruled = ["event_value"] if "censored_value" in given else []
        return {k: v for k, v in _EXAMPLE_LOGS[args.example].items() if k not in overruled}
    if any(name.endswith("_col") or name in ("all_failed", "ignore") for name in given):
        return {}
    options = {keyword_for(role): role for role in ("duration", "event") if role in frame}
    if options and frame.attrs["unit"].isalpha():
        options["time_unit"] = frame.attrs["unit"]
    return options


def _life_options(args: argparse.Namespace) -> dict[str, Any]:
    options = given_options(args, ReportOptions)
    parameters = {name: options[name] for name in options.keys() & {"j", "r", "lam", "estimator"}}
    try:
        resolve(args.test, parameters)
    except TypeError as error:
        raise ValueError(str(error)) from None
    return options


def _log_options(args: argparse.Namespace) -> dict[str, Any]:
    options = given_options(args, RepairOptions)
    unfit = [name for name in given_options(args, ReportOptions) if name not in options]
    flags = ["--test" if name == "tests" else flag_for(name) for name in unfit]
    if flags := sorted(flags) + ["--models"] * args.models:
        raise ValueError(
            f"A log of repairs, which --unit or --at asks for, has no use for {', '.join(flags)}. "
            f"Leave {'them' if len(flags) > 1 else 'it'} out."
        )
    return options
