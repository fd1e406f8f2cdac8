"""The groups of a report, taken together."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Self

from statsmodels_aging.data.units import Units
from statsmodels_aging.storage import stored_as


@stored_as("fleet")
class Fleet(Units):
    """Each group is a stratum. Ages are shown for a typical group, and not for the largest."""

    has_typical_reference = True

    @classmethod
    def of(cls, groups: Sequence[Units], labels: Sequence[str], name: str) -> Self:
        joined = Units.joined(groups, labels, name)
        return cls(**{field.name: getattr(joined, field.name) for field in fields(joined)})
