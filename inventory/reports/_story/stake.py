"""What a stake says of itself, in the forms that the page, the chapter and the slides take."""

from collections.abc import Sequence
from typing import NamedTuple


class Bar(NamedTuple):
    label: str
    value: float
    colour_key: str = ""


class Stake(NamedTuple):
    key: str
    title: str  # what to do, as a verb
    amount: str  # its figure, which `caption` follows; empty if it has none
    caption: str
    finding: str  # the figure within a sentence, with no full stop
    action: str  # the sentence that answers it
    detail: str = ""  # for those who read on
    # What its slide draws, in `unit`. A stake that has no bars draws a chart of the report's.
    bars: Sequence[Bar] = ()
    unit: str = "tCO₂e/an"
    bars_title: str = ""
    classes: Sequence[str] = ()  # the classes of land whose stock it protects

    @property
    def in_brief(self) -> str:
        return f"{self.amount} {self.caption}".strip()
