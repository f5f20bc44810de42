"""The codes of territories that a program gives by name or by code. It never guesses."""

from collections.abc import Iterable

from inventory.engine.french import fold
from inventory.engine.validation import InvalidInput, Problem, quote
from inventory.territories import edition_for, whereabouts
from refdata.catalog import Catalog, with_communes

from ._lists.members import _NAMESAKES, UNKNOWN
from .pasting import Item, read

_MOST_CANDIDATES = 10


def codes_of(given: Iterable[str], edition: str, field: str) -> list[str]:
    """Raises InvalidInput, with every doubt and its candidates."""
    codes, problems, candidates = [], [], []
    for text in given:
        catalog, items = _read(text.strip(), edition)
        for item in items:
            if item.is_certain:
                codes.append(item.codes[0])
                continue
            likely = [catalog.place(code) for code in item.codes[:_MOST_CANDIDATES]]
            candidates += [{"code": place.code, "name": place.name} for place in likely]
            lines = "".join(f"\n  {p.code} : {p.name}, {whereabouts(p)}" for p in likely)
            offer = f" Donnez le code voulu :{lines}" if likely else ""
            problems.append(Problem(field, f"{quote(item.text)} : {item.doubt}{offer}"))
    if problems:
        error = InvalidInput(problems)
        error.candidates = candidates
        raise error
    return codes


def _read(text: str, edition: str) -> tuple[Catalog, list[Item]]:
    """What a text stands for, and the edition that knows those codes."""
    catalog = edition_for(edition, [text])
    if catalog.knows(text):
        return catalog, [Item(text, [text])]
    both = [f"dep-{text}", f"reg-{text}"]
    if all(map(catalog.knows, both)):
        return catalog, [Item(text, both, "Ce numéro est celui d’un département et d’une région.")]
    if not catalog.directory:
        # Such an edition has its own EPCIs, whose names may no longer be anyone's.
        named = [place.code for place in catalog.places.values() if fold(place.name) == fold(text)]
        if named:
            return catalog, [Item(text, named, _NAMESAKES if named[1:] else "")]
    today = with_communes()
    if not today.directory:
        return catalog, [Item(text, [text])]  # the edition will say what it lacks
    return today, read(today, text) or [Item(text, [], UNKNOWN)]
