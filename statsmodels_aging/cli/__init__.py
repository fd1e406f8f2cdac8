"""The ``statsmodels-aging`` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from statsmodels_aging import datasets
from statsmodels_aging.caller import called_from, flag_for
from statsmodels_aging.cli import output, repair_command
from statsmodels_aging.cli.arguments import FILE_OPTIONS, REPORT_OPTIONS, ROLES, build_parser
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import one_line, wrap
from statsmodels_aging.graphics.overview import plot_report
from statsmodels_aging.intake.columns import keyword_for
from statsmodels_aging.intake.files.decoding import read_bytes
from statsmodels_aging.intake.own_call import typed_as
from statsmodels_aging.intake.questions import UnclearTableError
from statsmodels_aging.measures import resolve
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.building import aging_report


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
    if repair_command.is_asked_for(args):
        about_the_log, text = repair_command.run(args, source)
        return remarks + about_the_log, text
    with output.showing_warnings(args):
        report = aging_report(source, tests=args.test, **known | _options(args))
        if not any(group.is_tested for group in report.findings) and not _is_pooled(report):
            start = "No group can be tested. " if report.is_grouped else ""
            raise NotTestableError(start + " ".join(report.findings[0].notes))
    output.write_files(args, report, partial(plot_report, report, None))

    origin = report.findings[0].lifetimes.origin
    names = {role: name for name, role in origin.columns}
    picked = [f"{flag_for(role)} {names[role]!r}" for role in ROLES if role in origin.picked]
    if picked and not args.example:
        remarks.append(f"Picked columns: {' '.join(picked)}")
    if args.format == "text":
        return remarks, output.as_text(report, bool(args.test), args.models)
    remarks += output.remarks(report)
    return remarks, output.for_programs(report.to_frame(args.models), args.format)


def _is_pooled(report: AgingReport) -> bool:
    return report.pooled is not None and report.pooled.findings[0].is_tested


def _source(args: argparse.Namespace) -> tuple[Any, list[str], dict[str, Any]]:
    """The data, remarks on where they are from, and the options that are known for them."""
    if args.example:
        frame = datasets.load(args.example)
        about = f"{args.example}, in {frame.attrs['unit']}. Source: {frame.attrs['source']}."
        own_reading = any(vars(args)[name] for name in (*ROLES, "all_failed", "ignore"))
        known = [] if own_reading else [role for role in ("duration", "event") if role in frame]
        options = {keyword_for(role): role for role in known}
        if known and frame.attrs["unit"].isalpha():
            options["time_unit"] = frame.attrs["unit"]
        return io.StringIO(frame.to_csv(index=False)), [about], options
    if args.file != "-":
        return Path(args.file), [], {}
    content = read_bytes("-")
    return io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content), [], {}


def _options(args: argparse.Namespace) -> dict[str, Any]:
    given = {name: value for name, value in vars(args).items() if value is not None}
    try:
        resolve(
            args.test, {name: given[name] for name in given.keys() & {"j", "r", "lam", "estimator"}}
        )
    except TypeError as error:
        raise ValueError(str(error)) from None
    options = {name: given[name] for name in REPORT_OPTIONS if name in given}
    options |= {keyword_for(role): given[role] for role in ROLES if role in given}
    return options | {"file_options": {name: given[name] for name in FILE_OPTIONS if name in given}}
