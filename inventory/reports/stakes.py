"""What is at stake for a territory, as plain titles and texts. `_story` chooses and words them."""

from typing import NamedTuple

from inventory.engine.french import sentences

from ._story import Story
from .ledger import Ledger


class Stake(NamedTuple):
    title: str
    text: str
    weight_tco2e_per_year: float = 0  # of its theme, if it is one's


def of(ledger: Ledger) -> list[Stake]:
    story = Story(ledger)
    weights = dict(story.themes)
    return [
        Stake(
            each.title,
            sentences(f"{each.finding}.", each.action, each.detail),
            weights.get(each.key, 0),
        )
        for each in story.stakes
    ]
