"""The command on a log of repairs, which ``--unit`` or ``--at`` asks for."""

import argparse
from functools import partial
from typing import Any

from statsmodels_aging.caller import flag_for
from statsmodels_aging.cli import output
from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.graphics.repair_plot import plot_repairs
from statsmodels_aging.hazard.verdicts import NOT_TESTABLE
from statsmodels_aging.intake.files.text_table import FileOptions
from statsmodels_aging.repairs import repair_report

# These go to `repair_report`: the first as <name>_col, and the others under the same names.
_ROLES = ("event", "duration", "start", "end")
_OPTIONS = (
    "unit", "at", "since", "as_of", "event_value", "censored_value", "resolution", "time_unit",
    "nan_policy", "ignore", "signif", "n_resamples", "rng", "planned_cost", "failure_cost", "model",
)  # fmt: skip
_FILE_OPTIONS = tuple(FileOptions.__annotations__)
_OF_THE_COMMAND = ("file", "example", "format", "html", "title", "plot", "overwrite")
# How the shipped logs are read, unless the user says otherwise.
_EXAMPLES = {
    "work_orders": {
        "unit": "machine",
        "at": "reported",
        "event_col": "type",
        "event_value": "breakdown",
        "start_col": "installed",
        "as_of": "2024-12-31",
    }
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "a log of repairs (a row for each failure)",
        "With a log, --duration is the time since the last failure, --start is when each machine "
        "was new, and --end or --as-of is where its watch ends.",
    ).add_argument
    add("--unit", metavar="COL", help="which machine a row belongs to; leave out for one machine")
    add("--at", metavar="COL", help="the date, age or meter reading in each row")
    add(
        "--since",
        metavar="WHEN",
        help="where the log begins, if machines were not new then: a date, a reading, a column, or "
        "'first' for each machine's first row",
    )


def is_asked_for(args: argparse.Namespace) -> bool:
    return args.example in _EXAMPLES or any(
        value is not None for value in (args.unit, args.at, args.since)
    )


def run(args: argparse.Namespace, source: Any) -> tuple[list[str], str]:
    """Remarks on how the log was read, and the output. Writes any page and plot."""
    options = _options(args)
    with output.showing_warnings(args):
        report = repair_report(source, **options)
        if report.trend is None and report.parts.verdict == NOT_TESTABLE:
            raise NotTestableError(" ".join(answer.detail for answer in report._answers().values()))
    output.write_files(args, report, partial(plot_repairs, report))
    if args.format == "text":
        return [], f"{report.summary()}\n"
    rows = report.summary_frame().merge(report.verdicts, how="cross")
    return report._remarks(), output.for_programs(rows, args.format)


def _options(args: argparse.Namespace) -> dict[str, Any]:
    given = {
        name: value
        for name, value in vars(args).items()
        if value is not None and name not in _OF_THE_COMMAND
    }
    options = {name: given.pop(name) for name in _OPTIONS if name in given}
    options |= {f"{role}_col": given.pop(role) for role in _ROLES if role in given}
    options["file_options"] = {name: given.pop(name) for name in _FILE_OPTIONS if name in given}
    if unfit := [flag_for(name) for name, value in given.items() if value is not False]:
        raise ValueError(
            f"A log of repairs, which --unit or --at asks for, has no use for {', '.join(unfit)}. "
            f"Leave {'them' if len(unfit) > 1 else 'it'} out."
        )
    defaults = dict(_EXAMPLES.get(args.example, {}))
    if "censored_value" in options:
        defaults.pop("event_value", None)
    return defaults | options
