"""The command's arguments. An option's flag is made from its declaration in `options`."""

import argparse
import re
import textwrap
from collections.abc import Callable
from typing import Any, NoReturn

from statsmodels_aging import __version__, datasets
from statsmodels_aging.caller import flag_for
from statsmodels_aging.declaring import Option, Topic, declared
from statsmodels_aging.options import FileKeywords, RepairOptions, ReportOptions

_USES = """\
examples:
  statsmodels-aging --example ball_bearings
  statsmodels-aging lives.csv --duration hours --event status --event-value failed --by site
  statsmodels-aging lives.csv --planned-cost 400 --failure-cost 4000 --html report.html
"""
_EXAMPLES = (*datasets.NAMES, *datasets.LOGS)


def _ages(text: str) -> list[float]:
    try:
        return [float(age) for age in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected ages such as 3,6,12 but got {text!r}") from None


class _NumberByName(argparse.Action):
    """One number for all, or a dict from repeated NAME=NUMBER."""

    def __call__(self, parser: Any, args: Any, text: Any, flag: str | None = None) -> None:
        name, equals, digits = (part.strip() for part in text.rpartition("="))
        try:
            number = float(digits)
        except ValueError:
            problem = f"expected a number without commas, or NAME=NUMBER, but got {text!r}"
            raise argparse.ArgumentError(self, problem) from None
        before = getattr(args, self.dest)
        if before is not None and isinstance(before, dict) != bool(equals):
            raise argparse.ArgumentError(self, "give one number for all, or NAME=NUMBER for each")
        if equals and name in (before or {}):
            raise argparse.ArgumentError(self, f"{name!r} is given twice")
        setattr(args, self.dest, {**(before or {}), name: number} if equals else number)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


# How a flag's argument is parsed, by its placeholder. Any other is text.
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("N", "SEED"), int),
    **dict.fromkeys(("NUMBER", "LEVEL", "STEP"), float),
    "AGES": _ages,
}


def _destination(keyword: str, declaration: Option) -> str:
    return (declaration.flag_names or [flag_for(keyword)])[0][2:].replace("-", "_")


def _flagged(keywords: type) -> dict[str, Option]:
    return {
        keyword: each
        for keyword, each in declared(keywords).items()
        if each.flag or each.choices or each.kind == "bool"
    }


def given_options(args: argparse.Namespace, keywords: type) -> dict[str, Any]:
    """The flags that were given among these options, as Python's keywords."""
    values = {k: getattr(args, _destination(k, each)) for k, each in _flagged(keywords).items()}
    return {keyword: value for keyword, value in values.items() if value is not None}


def _help(declaration: Option) -> str:
    text = re.sub(r"`(\w+)`", lambda keyword: flag_for(keyword[1]), declaration.doc)
    if declaration.flag.endswith("...") or "=" in declaration.flag:
        text += " Repeatable."
    if declaration.default is not None and declaration.kind != "bool":
        text += f" Default: {declaration.default}."
    return text.replace("%", "%%")


def _add_flag(group: Any, keyword: str, declaration: Option) -> None:
    placeholder = declaration.flag.removesuffix("...")
    how: dict[str, Any] = {"metavar": placeholder, "type": _PARSERS.get(placeholder, str)}
    if declaration.kind == "bool":
        how = {"action": "store_const", "const": True}
    elif declaration.choices:
        # The option's own check takes other spellings, and explains the choices.
        how["metavar"] = "{" + ",".join(declaration.choices) + "}"
    elif "=" in placeholder:
        how["action"] = _NumberByName
    elif placeholder != declaration.flag:
        how["action"] = "append"
    names = declaration.flag_names or [flag_for(keyword)]
    group.add_argument(*names, help=_help(declaration), **how)


def _add_options(parser: argparse.ArgumentParser) -> None:
    of_lives, of_logs = _flagged(ReportOptions) | _flagged(FileKeywords), _flagged(RepairOptions)
    # A flag that means something else for a log is explained again under that heading.
    meanings = [
        textwrap.fill(f"{flag_for(keyword)}: {_help(each)}", 76, subsequent_indent="  ")
        for keyword, each in of_logs.items()
        if of_lives.get(keyword, each) != each
    ]
    about = {Topic.LOG: "\n".join(["--unit or --at asks for this. With a log,", *meanings])}
    groups = {topic: parser.add_argument_group(topic.value, about.get(topic)) for topic in Topic}
    only_of_logs = {keyword: each for keyword, each in of_logs.items() if keyword not in of_lives}
    for keyword, declaration in (of_lives | only_of_logs).items():
        _add_flag(groups[declaration.topic], keyword, declaration)
    groups[Topic.FILE].add_argument(
        "--monthfirst",
        dest="dayfirst",
        action="store_const",
        const=False,
        help="01/02/2024 is 2 January.",
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="statsmodels-aging",
        usage="%(prog)s FILE | --example NAME [options]",
        description=f"Do these units age, or do they fail at random?\n\n{_USES}",
        epilog="Exits with 0 after a result, whatever the verdict, and with 2 on bad input.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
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
    _add_options(parser)

    add = parser.add_argument_group("A forecast for the running units").add_argument
    add("--forecast", type=float, metavar="HORIZON", help="how far ahead, in the unit of the ages")
    renews = "whether new units follow those that leave; by default only in a log"
    add("--renew", action=argparse.BooleanOptionalAction, help=renews)
    replaces = "replace working units at this age; repeat it for each group or component"
    add("--replace-at", action=_NumberByName, metavar="[NAME=]AGE", help=replaces)

    add = parser.add_argument_group("Output").add_argument
    add("--brief", action="store_true", help="print the answer and its notes, without the tests")
    add("--models", action="store_true", help="also rank lifelines' models, and test their fit")
    add("--format", choices=("text", "csv", "json"), default="text")
    add("--html", metavar="OUT", help="write the report as one page")
    add("--title", metavar="TEXT", help="the title of that page")
    add("--plot", metavar="OUT", help="write the plots as .png, .svg or .pdf")
    add("--overwrite", action="store_true", help="let --html and --plot replace a file")
    return parser
