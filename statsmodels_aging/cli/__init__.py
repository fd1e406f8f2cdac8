"""The ``statsmodels-aging`` command: it makes the report that the flags ask for, and writes it."""

import argparse
import io
import json
import math
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from statsmodels_aging import datasets
from statsmodels_aging.caller import called_from, flag_for
from statsmodels_aging.cli.arguments import build_parser, given_options
from statsmodels_aging.data.recorded import describe_columns
from statsmodels_aging.errors import AgingWarning, NotTestableError
from statsmodels_aging.formatting import label_text, one_line, spreadsheet_safe, wrap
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
from statsmodels_aging.report.findings import in_natural_order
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
_AnyReport = AgingReport | RepairReport
_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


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
    _check_destinations(args)
    source, remarks, known = _source(args)
    known["file_options"] = given_options(args, FileKeywords)
    of_logs, of_lives = given_options(args, RepairOptions), given_options(args, ReportOptions)
    report: _AnyReport
    with _showing_warnings(args):
        if args.example in _EXAMPLE_LOGS or of_logs.keys() - of_lives.keys():
            _refuse_for_a_log(of_lives.keys() - of_logs.keys(), args.models)
            report = repair_report(source, **known | of_logs)
        else:
            _check_parameters(of_lives)
            report = aging_report(source, **known | of_lives)
            remarks += [] if args.example else _picked_columns(report)
        _require_a_test(report)
        forecast = _forecast(report, args)
    _write_files(report, args)
    if forecast and args.html:
        remarks.append("The page has the report alone. The forecast is in this output.")
    if args.format == "text":
        return remarks, _as_text(report, forecast, args)
    # What the text would have said about reading the data, other than warnings.
    origin = report._groups[0].lifetimes.origin
    notes = report.notes if isinstance(report, RepairReport) else origin.notes
    remarks += [*(note for note in notes if not note.is_warning), *describe_columns(origin)]
    return remarks + (forecast.notes if forecast else []), _for_programs(report, forecast, args)


def _forecast(report: _AnyReport, args: argparse.Namespace) -> Forecast | None:
    policy = {"renew": args.renew, "replace_at": args.replace_at}
    policy = {name: value for name, value in policy.items() if value is not None}
    if args.forecast is None and policy:
        raise ValueError("--renew and --replace-at are for a forecast. Add --forecast HORIZON.")
    return None if args.forecast is None else report.forecast(args.forecast, **policy)


def _require_a_test(report: _AnyReport) -> None:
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


def _check_parameters(options: dict[str, Any]) -> None:
    """A parameter that no chosen test takes is a TypeError in Python, but here is bad input."""
    parameters = {name: options[name] for name in options.keys() & {"j", "r", "lam", "estimator"}}
    try:
        resolve(options.get("tests"), parameters)
    except TypeError as error:
        raise ValueError(str(error)) from None


def _refuse_for_a_log(unfit: set[str], wants_models: bool) -> None:
    flags = sorted("--test" if name == "tests" else flag_for(name) for name in unfit)
    if flags := flags + ["--models"] * wants_models:
        raise ValueError(
            f"A log of repairs, which --unit or --at asks for, has no use for {', '.join(flags)}. "
            f"Leave {'them' if len(flags) > 1 else 'it'} out."
        )


def _check_destinations(args: argparse.Namespace) -> None:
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
def _showing_warnings(args: argparse.Namespace) -> Iterator[None]:
    """Print each warning on one line, unless an error follows that says more."""
    with warnings.catch_warnings(record=True, action="always", category=AgingWarning) as caught:
        yield
    # On a terminal, the text is about to show the same warnings.
    shown = args.format == "text" and sys.stdout.isatty() and sys.stderr.isatty()
    for warning in [] if shown else caught:
        print(f"statsmodels-aging: warning: {one_line(warning.message)}", file=sys.stderr)


def _write_files(report: _AnyReport, args: argparse.Namespace) -> None:
    if args.html:
        report.to_html(args.html, args.title)
    if args.plot:
        from matplotlib.figure import Figure

        figure = Figure(layout="constrained")
        with report._one_unit():
            if isinstance(report, RepairReport):
                plot_repairs(report, figure)
            else:
                plot_report(report, None, figure)
            figure.savefig(args.plot, dpi=110)


def _as_text(report: _AnyReport, forecast: Forecast | None, args: argparse.Namespace) -> str:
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


def _for_programs(report: _AnyReport, forecast: Forecast | None, args: argparse.Namespace) -> str:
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
