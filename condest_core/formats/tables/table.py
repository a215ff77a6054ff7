"""A table whose numbers have been parsed, before it is known what they mean."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from condest_core.arrays import Array
from condest_core.formats.listings.entries import LineOf


@dataclass(frozen=True, kw_only=True)
class Table:
    values: Array
    # The names of the columns of `values`, if they have any.
    header: Sequence[str] = ()
    # The columns of labels to the left of the values, and their own names.
    keys: Sequence[Sequence[str]] = ()
    key_names: Sequence[str] = ()
    # If rows were left out, where each of the others stood. It labels rows that have no keys.
    places: Sequence[str] = ()
    # The first row of values as it is spelled. Empty for a binary array.
    first_row: Sequence[str] = ()
    line_of: LineOf = field(default=lambda _: None)
    # Whether a size line vouches for the shape.
    is_sized: bool = False
    # How many blocks were joined to make it, and whether the last is one column that stood apart.
    blocks: int = 1
    last_column_apart: bool = False
