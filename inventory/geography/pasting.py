"""Reads a pasted list of communes or EPCIs. What is not certain becomes a question."""

from typing import NamedTuple

from refdata.catalog import Catalog

from ._lists import members
from ._lists.members import UNKNOWN as UNKNOWN


class Item(NamedTuple):
    text: str
    codes: list[str]  # what it may stand for, the likeliest first
    doubt: str = ""  # empty if it stands for its first code and nothing else

    @property
    def is_certain(self) -> bool:
        return not self.doubt


def read(catalog: Catalog, text: str) -> list[Item]:
    """An item for each line; on a line that lists several territories, for each of them."""
    return [Item(each.text, each.codes, each.doubt) for each in members.read(catalog, text)]
