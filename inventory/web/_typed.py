"""What people type or paste in a form, read as they meant it."""

import re
import unicodedata
from decimal import Decimal

from inventory.engine.validation import quote
from inventory.imports import numbers

# Word copies a line break or a page break as these last two.
_BREAKS = re.compile("\r\n|[\x0b\x0c]")
# Control characters, soft hyphens, spaces of no width and marks of direction. Joiners stay, for emojis.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff\ufffe\uffff]"
)
_WITH_UNIT = re.compile(r"([-+−–\d\s.,'’]*\d[.,]?)\s*((?![eE][-+]?\d)[^\W\d].{0,40}|%|°C)")
_IN_EUROS = re.compile(r"(.*?\d)\s*(k|M|millions?)?\s*(?:d[’'])?(?:€|euros?|EUR)?")
_MULTIPLES = {"": 1, "k": 1000, "m": 1_000_000}
_SPELLINGS = {
    r"\bpar\b": "/",
    r"[\s.]": "",
    "hectares?": "ha",
    "kilom[eè]tres?|kms": "km",
    "tonnes?(de)?": "t",
    "ann[ée]es?|ans": "an",
    "[ée]q?co2|co2([ée]q?)?": "co2e",
}


def text(typed: object) -> str:
    """Removes what a paste brings along unseen: nobody could find it to remove it."""
    return _INVISIBLE.sub("", _BREAKS.sub("\n", str(typed))).strip()


def number(typed: str, unit: str = "") -> float:
    """Reads a number. Its field's unit may follow it, whole or without "par an", but no other unit."""
    typed = "".join(c for c in text(typed) if unicodedata.category(c) != "Cf")  # joiners too
    if unit == "€" and (parts := _IN_EUROS.fullmatch(typed)):
        return float(
            Decimal(repr(numbers.parse_typed(parts[1]))) * _MULTIPLES[(parts[2] or "")[:1].lower()]
        )
    if not (unit and (parts := _WITH_UNIT.fullmatch(typed))):
        return numbers.parse_typed(typed)
    expected = _spelt_one_way(unit)
    accepted = {expected, expected.replace("co2e", "")}
    if _spelt_one_way(parts[2]) not in accepted | {each.removesuffix("/an") for each in accepted}:
        raise numbers.NumberError(f"{quote(typed)} : ce champ attend un nombre, en {unit}.")
    return numbers.parse_typed(parts[1])


def _spelt_one_way(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit).lower()
    for spellings, usual in _SPELLINGS.items():
        plain = re.sub(spellings, usual, plain)
    return plain
