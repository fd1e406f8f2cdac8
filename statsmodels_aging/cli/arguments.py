"""The command's arguments."""

import argparse
from typing import Any, NoReturn

from statsmodels_aging import __version__, datasets
from statsmodels_aging.cli import repair_command
from statsmodels_aging.data.covariates import EFFECTS
from statsmodels_aging.inference.settings import ALTERNATIVES, METHODS, ROUTES
from statsmodels_aging.measures import REGISTRY
from statsmodels_aging.replacement.policy import MODELS

# These go to `aging_report` under the same names, if given.
REPORT_OPTIONS = (
    "event_value", "resolution", "rounding", "nan_policy", "alternative", "method", "censoring",
    "signif", "n_resamples", "rng", "n_jobs", "j", "r", "lam", "estimator", "by", "modes", "adjust",
    "ignore", "inspections", "as_of", "planned_cost", "failure_cost", "model", "time_unit",
    "censored_value", "effect", "installed", "current_age", "all_failed",
)  # fmt: skip
FILE_OPTIONS = ("sep", "decimal", "encoding", "sheet", "header_line", "dayfirst")
ROLES = (
    "duration", "start", "end", "lower", "upper", "failures", "suspensions", "event", "weights",
    "entry", "at_risk",
)  # fmt: skip
_EXAMPLES = (*datasets.NAMES, *datasets.LOGS)


def _ages(text: str) -> list[float]:
    try:
        return [float(age) for age in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected ages such as 3,6,12 but got {text!r}") from None


class _Cost(argparse.Action):
    """One cost as a number, or a dict from repeated MODE=COST."""

    def __call__(self, parser: Any, args: Any, text: Any, flag: str | None = None) -> None:
        mode, equals, number = (part.strip() for part in text.rpartition("="))
        try:
            cost = float(number)
        except ValueError:
            raise argparse.ArgumentError(self, f"expected 5 or MODE=5 but got {text!r}") from None
        before = getattr(args, self.dest)
        if before is not None and isinstance(before, dict) != bool(equals):
            raise argparse.ArgumentError(self, "give one cost for all, or MODE=COST for each mode")
        if equals and mode in (before or {}):
            raise argparse.ArgumentError(self, f"the mode {mode!r} is given twice")
        setattr(args, self.dest, {**(before or {}), mode: cost} if equals else cost)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="statsmodels-aging",
        usage="%(prog)s FILE | --example NAME [options]",
        description="Do these units age, or do they fail at random?",
        epilog="Exits with 0 after a result, whatever the verdict, and with 2 on bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="CSV, text, xlsx, Parquet or Stata, perhaps in gzip or zip; - reads standard input",
    )
    source.add_argument("--example", choices=_EXAMPLES, metavar="NAME", help=", ".join(_EXAMPLES))

    add = parser.add_argument_group(
        "columns (picked for you where there is one reading)"
    ).add_argument
    add("--duration", metavar="COL", help="age at failure or when last seen")
    add("--start", metavar="COL", help="start date, in place of --duration")
    add("--end", metavar="COL", help="end date, in place of --duration")
    add(
        "--as-of",
        metavar="DATE",
        help="the date of the data: a blank or later end is still running",
    )
    add("--event", metavar="COL", help="status")
    add("--event-value", metavar="V", action="append", help="a code that means failure; repeatable")
    add(
        "--censored-value",
        metavar="V",
        action="append",
        help="a code that means no failure, such as a planned removal; repeatable",
    )
    add(
        "--all-failed",
        action="store_const",
        const=True,
        help="every unit failed: there is no status",
    )
    add("--weights", metavar="COL", help="number of units in each row")
    add("--entry", metavar="COL", help="age on coming under observation")
    add("--lower", metavar="COL", help="age at the last inspection before a failure")
    add("--upper", metavar="COL", help="age at the inspection that found it")
    add(
        "--inspections",
        metavar="AGES",
        type=_ages,
        help="ages at which all units were inspected, such as 3,6,12",
    )
    add("--failures", metavar="COL", help="a life table's failures, or the ages at failure")
    add("--suspensions", metavar="COL", help="the same for units still running")
    add("--at-risk", metavar="COL", help="a life table's number at risk, in place of --suspensions")
    add("--by", metavar="COL", action="append", help="groups, each with a verdict; repeatable")
    add("--adjust", metavar="COL", action="append", help="a covariate to allow for; repeatable")
    add("--effect", choices=EFFECTS, help="how the covariates act; default: the better fit")
    add("--installed", metavar="COL", help="date or year in which each unit started")
    add("--modes", metavar="COL", help="failure modes, each with a verdict")
    add(
        "--ignore",
        metavar="COL",
        action="append",
        help="a column to neither pick nor warn about; repeatable",
    )
    add(
        "--resolution",
        metavar="STEP",
        type=float,
        help="the step to which times were rounded (days, for dates)",
    )
    add("--rounding", choices=("up", "down", "nearest"), help="default: nearest")
    add("--time-unit", metavar="WORD", help="such as hours; shown with every age, rate and axis")
    add("--nan-policy", choices=("raise", "omit"), help="for missing values; default: raise")

    repair_command.add_flags(parser)

    add = parser.add_argument_group("file layout (worked out where the file shows it)").add_argument
    add("--sep", metavar="CHAR", help="separator; 'tab' for tabs")
    add("--decimal", choices=(".", ","), metavar="MARK", help="decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1251")
    add("--sheet", metavar="NAME", help="sheet of a workbook")
    add("--header-line", metavar="N", type=int, help="line of the column names; 0 for none")
    add("--dayfirst", action="store_const", const=True, help="01/02/2024 is 1 February")
    add(
        "--monthfirst",
        dest="dayfirst",
        action="store_const",
        const=False,
        help="01/02/2024 is 2 January",
    )

    add = parser.add_argument_group("tests").add_argument
    add(
        "--test",
        metavar="NAME",
        action="append",
        help=f"repeatable; default: all of {', '.join(REGISTRY)}",
    )
    add("--alternative", choices=ALTERNATIVES, help="default: better, which is aging")
    add("--method", choices=METHODS, help="how to get each test's p-value")
    add("--censoring", choices=ROUTES, help="the route for censored data")
    add("--signif", metavar="LEVEL", type=float, help="default: 0.05")
    add("--n-resamples", metavar="N", type=int, help="default: 9999")
    add("--rng", "--seed", metavar="SEED", type=int, help="default: 0")
    add("--n-jobs", metavar="N", type=int, help="processes that share the groups")
    add("--j", type=float, help="parameter of nbue")
    add("--r", type=int, help="parameter of hubae")
    add("--lam", type=float, help="parameter of ebumgf")
    add("--estimator", choices=("plugin", "u"), help="for nbua and nbue")

    add = parser.add_argument_group("output").add_argument
    add(
        "--planned-cost",
        metavar="COST",
        action=_Cost,
        help="cost of replacing a working unit; or MODE=COST, repeatable",
    )
    add(
        "--failure-cost",
        metavar="COST",
        action=_Cost,
        help="cost of a failure, in the same form; both costs give a replacement age",
    )
    add(
        "--current-age", metavar="AGE", type=float, help="the age at which units are replaced today"
    )
    add("--model", choices=MODELS, help="the life curve behind that age; default: kaplan-meier")
    add("--models", action="store_true", help="also rank lifelines' models, and test their fit")
    add("--format", choices=("text", "csv", "json"), default="text")
    add("--html", metavar="OUT", help="write the report as one page")
    add("--title", metavar="TEXT", help="the title of that page")
    add("--plot", metavar="OUT", help="write the plots as .png, .svg or .pdf")
    add("--overwrite", action="store_true", help="let --html and --plot replace a file")
    return parser
