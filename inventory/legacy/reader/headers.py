"""What the words of a header say: the role of a column, the unit and the period."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from inventory.engine.french import fold

HECTARES = {"ha": 1.0, "m2": 1e-4, "km2": 100.0, "ares": 0.01, "kha": 1000.0}
UNIT_NAMES = {
    "ha": "hectares",
    "m2": "m²",
    "km2": "km²",
    "ares": "ares",
    "kha": "milliers d’hectares",
}
_UNITS = {
    "kha": r"kha|(milliers? d|1 ?000) (ha|hectares?)",
    "km2": r"km ?2|kilometres? carres?|sq ?km",
    "m2": r"m ?2|metres? carres?|sq ?m",
    "ares": r"ares",
    "ha": r"ha|hectares?",
}
_AREA = r"surfaces?|superficies?|surf|areas?|aire|valeurs?|values?"
_ORIGIN = (
    r"from|de$|depuis|origine?|depart|avant|initiale?|ancien(ne)?|precedente?|anterieure?|debut"
)
_TARGET = r"to|vers|^a$|destination|arrivee|apres|finale?|nouve(au|lle)|actuel(le)?|fin|target"
_LABEL = r"class|classes?|libelles?|labels?|occupation|usage|couverture|type|poste|categorie|nomenclature|cs|us"


def _has(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def unit(text: str) -> str:
    return next((name for name, pattern in _UNITS.items() if _has(pattern, text)), "")


def title_unit(text: str) -> str:
    """The unit that a title gives its table. One after a number, as in "(310 km²)", is not it."""
    return unit(re.sub(r"\b(?!(19|20)\d\d\b|1 ?000 )\d[\d.,]* ?(ha|hectares?|k?m[²2])\b", "", text))


def without_unit(text: str) -> str:
    return " ".join(word for word in fold(text).split() if word != "en" and not unit(word))


def is_only_unit(text: str) -> bool:
    return bool(unit(text)) and without_unit(text) in ("", "an", "par an")


def matcher(pattern: str) -> Callable[[str], bool]:
    return partial(_has, pattern)


def is_not_an_area(text: str) -> bool:
    """Whether a header names a share, a count, a stock, a length, or a unit that we do not convert."""
    return "%" in text or _has(
        r"part|pourcentage|pct|taux|nombre|nb|stock|carbone|"
        r"(t|par) (ha|hectare)|tc|tco2e?|acres?|km(?! ?2)|ml|millions?",
        text,
    )


def names_area(text: str) -> bool:
    return (bool(unit(text)) or _has(_AREA, text)) and not is_not_an_area(text)


def names_origin(text: str) -> bool:
    return _has(_ORIGIN, text) and not names_target(text)


def names_target(text: str) -> bool:
    return _has(_TARGET, text)


def names_label(text: str) -> bool:
    return _has(_LABEL, text)


def names_siren(text: str) -> bool:
    return _has(r"siren|epci", text)


def names_change(text: str) -> bool:
    return _has(r"evolution|variation|ecart|difference|solde", text)


def names_period(text: str) -> bool:
    return fold(text) in ("annee", "annees", "an", "year", "millesime", "periode", "period", "date")


def names_unit(text: str) -> bool:
    return fold(text) in ("unite", "unites", "unit")


def years_in(text: str) -> list[int]:
    found = [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]
    corine = re.fullmatch(r"(?:code|clc) ?([012]\d)", fold(text))  # CODE_12, CODE_18
    return [2000 + int(corine[1])] if corine else found


def period_years(texts: Sequence[str]) -> int | None:
    """How many years the figures cover, from the first text that says so; 1 if they are yearly."""
    for text in texts:
        if _has(r"(ha|hectares?|m2|km2|par|per) (an|annee|year|yr)|annuel(le)?s?|yearly", text):
            return 1
        if span := re.search(r"\b(?:sur|en|over) ([1-9]\d?) (?:ans|annees|years)\b", fold(text)):
            return int(span[1])
        if len(years := set(years_in(text))) == 2:
            return max(years) - min(years)
    return None


def is_transposed(corner: str, above: str) -> bool | None:
    """Whether a matrix has the destinations in its rows; None if nothing says.

    Its corner may name both sides, as in "Vers \\ De", or only the rows, with the columns named above.
    """
    sides = [side.split("(")[0] for side in re.split(r"[\\/]", re.sub(r"/ ?an\b", "", corner))]
    rows, columns = sides[:2] if len(sides) > 1 else (sides[0], above)
    if len(years_in(rows)) == 1 == len(years_in(columns)):
        return years_in(rows) > years_in(columns)
    if names_origin(rows) or (names_target(columns) and not names_target(rows)):
        return False
    return (
        True if (names_target(rows) and not _has(_ORIGIN, rows)) or names_origin(columns) else None
    )
