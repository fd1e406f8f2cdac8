"""A yes-or-no tag kept in the last bit of a float, so that it rides through a plain sort.

Sorting values is several times faster than sorting indexes, and the bit changes a value by one
part in 10¹⁶, or in 10⁷ for single precision. Each function works in place.
"""

from statsmodels_aging._typing import Array


def _bits(values: Array) -> Array:
    return values.view(f"i{values.itemsize}")


def clear_tags(values: Array) -> None:
    bits = _bits(values)
    bits &= ~1


def set_tags(values: Array, tags: Array | bool) -> None:
    clear_tags(values)
    bits = _bits(values)
    bits |= tags


def read_tags(values: Array) -> Array:
    """1 where a value is tagged, and otherwise 0."""
    return _bits(values) & 1
