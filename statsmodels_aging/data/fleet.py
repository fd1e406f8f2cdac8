"""The groups of a report, taken together."""

from statsmodels_aging.data.units import Units
from statsmodels_aging.storage import stored_as


@stored_as("fleet")
class Fleet(Units):
    """Each group is a stratum. Ages are shown for a typical group, and not for the largest."""
