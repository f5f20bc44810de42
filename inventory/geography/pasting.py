"""Reads a pasted list of communes or EPCIs. What is not certain becomes a question."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from inventory.engine.validation import InvalidInput
from inventory.territories import MOST_CODES, OVERSEAS_NOTICE
from refdata.catalog import Catalog
from refdata.communes.search import Finder, Kind
from refdata.departments import AREAS, COMMUNE
from refdata.editions import DEFAULT_BY_COMMUNE

_CODE = re.compile(r"(?i)\b(?:com-|dep-|reg-)?(?:2[AB]\d{3}|2[AB]|\d{1,9})\b")
_SPACED_SIREN = re.compile(r"\b(\d{3})[^\S\n\t](\d{3})[^\S\n\t](\d{3})\b")
_BULLET = re.compile(r"^\s*(?:[-•*–]|\d{1,3}[.)])\s+")
_SUGGESTIONS, _MOST_SEARCHES = 6, 50
UNKNOWN = "Aucun territoire ne porte exactement ce nom ou ce code."


class Item(NamedTuple):
    text: str
    codes: list[str]  # what it may stand for, the likeliest first
    doubt: str = ""  # empty if it stands for its first code and nothing else

    @property
    def is_certain(self) -> bool:
        return not self.doubt


def read(catalog: Catalog, text: str) -> list[Item]:
    """An item for each line; on a line that lists several territories, for each of them."""
    if not catalog.directory:
        message = f"Une liste de communes demande l’édition {DEFAULT_BY_COMMUNE.code} : « aldo refdata load »."
        raise InvalidInput.at("edition", message)
    texts = [
        part for line in _SPACED_SIREN.sub(r"\1\2\3", text).splitlines() for part in _split(line)
    ]
    if len(texts) > MOST_CODES:
        raise InvalidInput.at("text", f"Une liste compte au plus {MOST_CODES} lignes.")
    items = [_item(catalog.finder, part[:200]) for part in texts]
    for position in [n for n, item in enumerate(items) if not item.codes][:_MOST_SEARCHES]:
        items[position] = _with_suggestions(catalog.finder, items[position])
    # Namesakes come in the order of their départements' weight in the rest of the list.
    usual = Counter(_department(item.codes[0]) for item in items if item.is_certain)
    return [
        item._replace(codes=sorted(item.codes, key=lambda code: -usual[_department(code)]))
        for item in items
    ]


def _department(code: str) -> str:
    return code.removeprefix(COMMUNE)[:2] if code.startswith(COMMUNE) else ""


def _split(line: str) -> Iterator[str]:
    """A row of a spreadsheet, with a name and its code, stays whole."""
    line = _BULLET.sub("", line)
    fields = [field for part in re.split(r"[\t;,]", line) if (field := part.strip(" \"'"))]
    names = [field for field in fields if _name(field)]
    if not names:
        yield from _CODE.findall(line)
    elif len(names) < len(fields) and (len(names) == 1 or re.search(r"[\t;]", line)):
        yield " ".join([names[0], *(field for field in fields if field not in names)])
    else:
        yield from fields


def _name(text: str) -> str:
    return " ".join(re.sub(r"[()\[\]:]", " ", _CODE.sub(" ", text)).split()).strip("-–. ")


def _item(finder: Finder, text: str) -> Item:
    if text in AREAS:
        return Item(text, [text])
    found = finder.exactly(text)
    if not found and (name := _name(text)):
        numbers = [re.sub(r"^\d$|^\d{4}$", r"0\g<0>", n.upper()) for n in _CODE.findall(text)]
        named = finder.exactly(name)
        coded = [e for number in numbers if len(number) >= 5 for e in finder.exactly(number)]
        agreed = [entry for entry in coded if entry.territory in [e.territory for e in named]]
        # Beside a name, a number may also be a département's or a postcode.
        nearby = [e for e in named if any(n[:2] == _department(e.territory) for n in numbers)]
        found = agreed or nearby
        if not found and (named or coded):
            codes = list(dict.fromkeys(entry.territory for entry in (*named, *coded)))
            return Item(text, codes, "Le nom et le code ne désignent pas le même territoire.")
    codes = list(dict.fromkeys(entry.territory for entry in found))
    if len(codes) != 1:
        return Item(text, codes, "Plusieurs territoires portent ce nom." if codes else UNKNOWN)
    if found[0].kind == Kind.FORMER_COMMUNE and found[0].code != found[0].target:
        return Item(
            text, codes, "Ce n’est plus une commune : celle dont elle fait partie compte en entier."
        )
    if found[0].kind == Kind.FORMER_EPCI and found[0].code != found[0].target:
        return Item(text, codes, "Cet EPCI n’existe plus : son successeur compte en entier.")
    return Item(text, codes)


def _with_suggestions(finder: Finder, item: Item) -> Item:
    if finder.is_overseas(item.text):
        return Item(item.text, [], OVERSEAS_NOTICE)
    near = [match.code for match in finder.search(_name(item.text))] if _name(item.text) else []
    return Item(item.text, near[:_SUGGESTIONS], UNKNOWN)
