"""From a plot's arguments to the groups that it draws, each with its label and color."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from statsmodels_aging.declaring import declared
from statsmodels_aging.errors import NotTestableError, nearest_keyword, unexpected_argument
from statsmodels_aging.formatting import label_text, listing, one_line
from statsmodels_aging.graphics import style
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.options import ReportOptions
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.building import aging_report
from statsmodels_aging.report.findings import GroupFindings, in_natural_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More bands than this hide one another.
_MOST_BANDS = 4
_LONGEST_NAME = 26


class Trace(NamedTuple):
    """One group's curve. `label` is "" for a single sample that was given none."""

    group: GroupFindings
    label: str
    color: Any
    dashes: Any


class Overlay(style.Panel):
    """A panel with a trace for each group or, if there are too many, for the least p-values."""

    def __init__(
        self,
        ax: "Axes | None",
        groups: Sequence[GroupFindings],
        label: Any = None,
        color: Any = None,
    ) -> None:
        super().__init__(ax)
        strongest = sorted(groups, key=lambda group: group.overall.pvalue)[: len(style.PALETTE)]
        shown = in_natural_order(strongest)
        names = short_names(shown) if len(groups) > 1 else [""]
        if label is not None:
            names = [", ".join(filter(None, [style.literal(label), name])) for name in names]
        colors = self.colors([group.label for group in shown], color)
        # Curves of one color differ in their dashes.
        dashes = [style.dashes(colors[:i].count(own)) for i, own in enumerate(colors)]
        self.traces = list(map(Trace, shown, map(style.visible, names), colors, dashes))
        self.groups, self.first = groups, shown[0]
        self.is_alone, self.is_labeled = len(shown) == 1, bool(names[0])
        self.has_bands = len(shown) <= _MOST_BANDS

    def draw(self, trace: Trace, x: Any, y: Any, label: str, **look: Any) -> None:
        self.curve(x, y, label, trace.color, ls=trace.dashes, **look)

    @property
    def age_label(self) -> str:
        adjustments = [trace.group.design.adjustment for trace in self.traces]
        references = {each.reference if each else "" for each in adjustments}
        reference = references.pop() if len(references) == 1 else "its group's typical covariates"
        return style.age_label(self.first.lifetimes.origin, reference)

    def finish(self, title: str, xlabel: str, ylabel: str) -> "Axes":
        if (count := len(self.traces)) < len(self.groups):
            title += f"\nThe {count} of {len(self.groups):,} groups with the least p-values"
        return super().finish(title, xlabel, ylabel)


def short_names(groups: Sequence[GroupFindings]) -> list[str]:
    """The groups' names for a legend. Long ones drop the words that all begin or end with."""
    names = [one_line(label_text(group.label)) for group in groups]
    if len(set(names)) > 1 and max(map(len, names)) > _LONGEST_NAME:
        start = _whole_words(os.path.commonprefix(names))  # noqa: RUF071
        names = [name[start:] for name in names]
        end = _whole_words(os.path.commonprefix([name[::-1] for name in names]))  # noqa: RUF071
        names = ["…" * bool(start) + name[: len(name) - end] + "…" * bool(end) for name in names]
    short = [style.literal(name, _LONGEST_NAME) for name in names]
    if len(set(short)) < len(set(names)):
        return [style.literal(name, len(name)) for name in names]
    # A bare number says nothing without the name of its column.
    return [
        name if any(map(str.isalpha, name)) else style.literal(group.name or name, _LONGEST_NAME)
        for group, name in zip(groups, short, strict=True)
    ]


def _whole_words(shared: str) -> int:
    """The length of shared text, up to its last break between words."""
    return max((i + 1 for i, letter in enumerate(shared) if not letter.isalnum()), default=0)


def tested_groups(report: AgingReport) -> list[GroupFindings]:
    if tested := [group for group in report.findings if group.is_tested]:
        return tested
    reason = " ".join(report.findings[0].notes)
    raise NotTestableError(f"Nothing could be tested, so there is nothing to plot. {reason}")


def pooled_group(report: AgingReport) -> GroupFindings | None:
    """The findings for all the groups together, or None if those could not be tested."""
    pooled = report.pooled.findings[0] if report.pooled else None
    return pooled if pooled and pooled.is_tested else None


def read_groups(
    data: Any,
    events: Any,
    columns: Sequence[Any],
    options: Mapping[str, Any],
    with_tests: bool,
    own_keywords: Sequence[str] = (),
) -> list[GroupFindings]:
    """The tested groups of a report, or those of data, which are tested only `with_tests`."""
    of_plot = ["ax", "label", "color", *own_keywords]
    for name in options.keys() - declared(ReportOptions):
        if nearest_keyword(name, of_plot) or isinstance(data, AgingReport):
            raise unexpected_argument(name, of_plot)
    options = {k: v for k, v in options.items() if v is not None or k not in ("by", "modes")}
    if isinstance(data, AgingReport):
        if events is not None or columns or options:
            extra = listing(options) or "second argument"
            raise TypeError(
                f"A report has read its data already, so its plot takes no {extra}. Give that to "
                "aging_report, or plot the data themselves."
            )
        return tested_groups(data)
    if with_tests:
        return tested_groups(aging_report(data, events, *columns, **options))
    call = Call(data, events, columns, options)
    call.refuse_rest()
    return [GroupFindings(ALL_UNITS, call.lives(), [], call.settings)]
