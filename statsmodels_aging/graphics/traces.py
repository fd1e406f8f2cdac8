"""From a plot's arguments to the groups that it draws, each with its label and color."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from statsmodels_aging.errors import NotTestableError
from statsmodels_aging.formatting import label_text, listing, one_line
from statsmodels_aging.graphics import style
from statsmodels_aging.inference.settings import Call
from statsmodels_aging.intake.groups import ALL_UNITS
from statsmodels_aging.report.aging_report import AgingReport
from statsmodels_aging.report.building import aging_report
from statsmodels_aging.report.findings import GroupFindings, in_natural_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More bands than this hide one another.
_MOST_BANDS = 4
_LONGEST_NAME = 26
_MARK = "trace"


@dataclass(frozen=True)
class Trace:
    """One group's curve. `label` is "" for a single sample that was given none."""

    group: GroupFindings
    label: str
    color: Any
    dashes: Any = "-"

    def line(self, label: str) -> dict[str, Any]:
        return curve_options(label, self.color) | {"ls": self.dashes}


@dataclass(frozen=True)
class Traces:
    """The curves of one plot, out of `n_groups` that could have been drawn."""

    drawn: Sequence[Trace]
    n_groups: int

    @classmethod
    def of(
        cls, groups: Sequence[GroupFindings], ax: "Axes", label: Any = None, color: Any = None
    ) -> "Traces":
        strongest = sorted(groups, key=lambda group: group.overall.pvalue)[: len(style.PALETTE)]
        shown = in_natural_order(strongest)
        names = short_names(shown) if len(groups) > 1 else [""]
        if label is not None:
            names = [", ".join(filter(None, [style.literal(label), name])) for name in names]
        colors = colors_for([group.label for group in shown], color, ax)
        traces = zip(shown, map(visible, names), colors, dashes_for(colors), strict=True)
        return cls([Trace(*trace) for trace in traces], len(groups))

    @property
    def first(self) -> GroupFindings:
        return self.drawn[0].group

    @property
    def is_alone(self) -> bool:
        return len(self.drawn) == 1

    @property
    def has_bands(self) -> bool:
        return len(self.drawn) <= _MOST_BANDS

    def title(self, title: str) -> str:
        if len(self.drawn) == self.n_groups:
            return title
        which = f"The {len(self.drawn)} of {self.n_groups:,} groups with the least p-values"
        return f"{title.rstrip()}\n{which}"

    @property
    def age_label(self) -> str:
        adjustments = [trace.group.design.adjustment for trace in self.drawn]
        references = {each.reference if each else "" for each in adjustments}
        reference = references.pop() if len(references) == 1 else "its group's typical covariates"
        return style.age_label(self.first.lifetimes.origin, reference)


def curve_options(label: str, color: Any) -> dict[str, Any]:
    """For a plot's main line, which is marked so that the next one gets another color."""
    return {"color": color, "lw": 2, "label": label, "gid": _MARK}


def visible(label: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    return f" {label}" if label.startswith("_") else label


def short_names(groups: Sequence[GroupFindings]) -> list[str]:
    """Long labels lose what they all share, so that the part that differs stays."""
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


def colors_for(keys: Sequence[Any], color: Any, ax: "Axes") -> list[Any]:
    """From one color, a list or a mapping. By default, the next ones that the axes lack."""
    from matplotlib.colors import is_color_like, to_rgba

    if color is None:
        used = sum(line.get_gid() == _MARK for line in ax.lines)
        return [style.PALETTE[(used + i) % len(style.PALETTE)] for i in range(len(keys))]
    if isinstance(color, Mapping):
        colors: list[Any] = [color.get(key) for key in keys]
    elif is_color_like(color):
        colors = [color] * len(keys)
    else:
        colors = list(color)[: len(keys)] if hasattr(color, "__iter__") else []
    is_misspelled = isinstance(color, str) and not is_color_like(color)
    if is_misspelled or len(colors) < len(keys) or not all(map(is_color_like, colors)):
        raise ValueError(
            f"color must be a Matplotlib color, or a list or mapping with one for each of "
            f"{listing(keys)}, not {color!r}."
        )
    return [to_rgba(each) for each in colors]


def dashes_for(colors: Sequence[Any]) -> list[Any]:
    """Curves of one color differ in their dashes."""
    return [style.DASHES[colors[:i].count(own) % len(style.DASHES)] for i, own in enumerate(colors)]


def tested_groups(report: AgingReport) -> list[GroupFindings]:
    if tested := [group for group in report.findings if group.is_tested]:
        return tested
    reason = " ".join(report.findings[0].notes)
    raise NotTestableError(f"Nothing could be tested, so there is nothing to plot. {reason}")


def pooled_group(report: AgingReport) -> GroupFindings | None:
    """All the groups together, if they could be tested so."""
    pooled = report.pooled.findings[0] if report.pooled else None
    return pooled if pooled and pooled.is_tested else None


def age_differently(report: AgingReport) -> bool:
    return report.difference is not None and report.difference.conclusion == "reject"


def read_groups(
    data: Any, events: Any, columns: Sequence[Any], options: Mapping[str, Any], with_tests: bool
) -> list[GroupFindings]:
    """The tested groups of a report, or those of data, which are tested only `with_tests`."""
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
    call.refuse_rest("ax", "label", "color")
    return [GroupFindings(ALL_UNITS, call.lives(), [], call.settings)]
