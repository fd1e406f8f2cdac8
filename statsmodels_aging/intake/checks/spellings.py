"""Labels that were probably meant to be one."""

from collections.abc import Hashable, Sequence

from statsmodels_aging.formatting import listing
from statsmodels_aging.intake.columns import plain


def near_twins(name: Hashable, labels: Sequence[Hashable]) -> str:
    """A warning if some labels differ only in case or padding."""
    spellings: dict[str, list[Hashable]] = {}
    for label in labels:
        # Single letters, such as grades a and A, often differ by their case on purpose.
        if isinstance(label, str) and len(label.strip()) > 1:
            spellings.setdefault(plain(label), []).append(label)
    twins = [label for same in spellings.values() if len(same) > 1 for label in same]
    if not twins:
        return ""
    return (
        f"These labels of {name!r} differ only in case or spaces, and are kept apart: "
        f"{listing(twins)}. If they are one, spell them alike."
    )
