"""The kinds of chart. Pages draw each in `_page_charts`, and office files in `exports.native_charts`."""

from enum import Enum, auto

HEADING = "heading"  # the key of a row that opens a group of bars


class Kind(Enum):
    BARS = auto()  # horizontal and sorted, with its columns stacked
    RANKED = auto()  # horizontal, in the order of its table
    RANGE = auto()  # horizontal, with two columns that are the ends of a range
    SIDE_BY_SIDE = auto()  # each row has a labelled bar for each column
    OVER_TIME = auto()  # its rows are years, with bars stacked under lines
    # Horizontal, in groups under headings. The first column's bars are full and the second's hollow. The
    # third has the opposite of a value whose sign is unknown.
    APART = auto()

    @property
    def keeps_rows(self) -> bool:
        """Whether it draws every row of its table, in their order."""
        return self not in (Kind.BARS, Kind.RANGE)
