"""What the words of a header say: its unit, its dates, and what it may be about."""

import re
from collections.abc import Sequence
from functools import lru_cache

from inventory.engine.french import fold

HECTARES = {"ha": 1.0, "m2": 1e-4, "km2": 100.0, "ares": 0.01, "kha": 1000.0}
UNIT_NAMES = {
    "ha": "hectares",
    "m2": "m²",
    "km2": "km²",
    "ares": "ares",
    "kha": "milliers d’hectares",
}
_METRE = r"(m|met(re|er)s?)"
_UNITS = {
    "kha": r"kha|(milliers? d|x? ?1 ?000|10 3) (ha|hectares?)",
    "km2": rf"k(ilo)?{_METRE} ?(2|carres?)|(sq|square) ?k(ilo)?{_METRE}",
    "m2": rf"{_METRE} ?(2|carres?)|(sq|square) ?{_METRE}|centiares?",
    "ares": r"ares",
    "ha": r"ha|hectares?",
}
# Words of a header that hint at its column's role. The `roles` module also looks at the values.
AREA = r"surfaces?|superficies?|surf|areas?|aire|contenance"
CARBON = r"t ?c|k?t ?co2 ?eq?|k?tco2|(t|tc|par) (ha|hectare)"
MEASURE = rf"{CARBON}|part|pourcentage|pct|taux|nombre|nb|count|stocks?|carbone|perim\w*|leng\w*|longueur|km(?! ?2)|ml"
DIFFERENCE = r"evolution|variation|ecart|difference|solde"
ORIGIN = (
    r"from|de$|depuis|origine?|depart|avant|initiale?|ancien(ne)?|precedente?|anterieure?|debut"
)
TARGET = r"to|vers|^a$|destination|arrivee|apres|finale?|nouve(au|lle)|actuel(le)?|fin|target"
LABEL = r"class|classes?|lib|libelles?|labels?|occupation|usage|couverture|type|poste|categorie|nomenclature|code|cs|us"
COMMUNE = r"communes?|com|insee\w*|codgeo|depcom|idcom|codcom"
TERRITORY = r"siren|epci|ept"
PERIOD = r"annees?|^an$|years?|millesime|periode?|dates?|campagne"
IDENTIFIER = (
    r"^((ogc )?[fgo]?id|objectid|idu|uuid|cleabs|n|no|num|numero|identifiant|wkt|(the )?geom\w*)$|"
    r"parcelles?|parcel|polygone?|ilot"
)


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))


def says(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", _words(text)))


def unit(text: str) -> str:
    return next((name for name, pattern in _UNITS.items() if says(pattern, text)), "")


def title_unit(text: str) -> str:
    """The unit that a title gives its table.

    A unit after a number, as in "Annonay (310 km²)", belongs to that number and is passed over.
    """
    return unit(re.sub(r"\b(?!(19|20)\d\d\b|1 ?000 )\d[\d.,]* ?(ha|hectares?|k?m[²2])\b", "", text))


def without_unit(text: str) -> str:
    return " ".join(re.sub(rf"\b({'|'.join(_UNITS.values())}|en)\b", " ", _words(text)).split())


def is_only_unit(text: str) -> bool:
    return bool(unit(text)) and without_unit(text) in ("", "an", "par an")


def strange_unit(text: str) -> str:
    """A header's unit that we cannot convert, such as "acres" or unknown words in brackets; or ""."""
    if scaled := re.search(
        r"\b(acres?|millions?|milliers?|pixels?|ft ?2|[cd]m ?2)\b", without_unit(text)
    ):
        return scaled[0]
    bracketed = re.search(r"[(\[]([^)\]]*[^\W\d][^)\]]*)[)\]]", text)
    return bracketed[1] if bracketed and not unit(text) else ""


def is_measure(text: str) -> bool:
    """Whether a header names a quantity other than an area: a share, count, stock or length."""
    return "%" in text or says(MEASURE, text)


def names_area(text: str) -> bool:
    return (bool(unit(text)) or says(AREA, text)) and not is_measure(text)


def names_origin(text: str) -> bool:
    return says(ORIGIN, text) and not says(TARGET, text)


def years_in(text: str) -> list[int]:
    if corine := re.fullmatch(r"(?:code|clc) ?(90|[012]\d)", fold(text)):  # CODE_12, CODE_18
        return [1990 if corine[1] == "90" else 2000 + int(corine[1])]
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]


def period_years(texts: Sequence[str]) -> int | None:
    """How many years the figures cover, from the first text that says so; 1 if they are yearly."""
    for text in texts:
        if says(r"(ha|hectares?|m2|km2|par|per) (an|annee|year|yr)|annuel(le)?s?|yearly", text):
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
    if names_origin(rows) or (says(TARGET, columns) and not says(TARGET, rows)):
        return False
    return (
        True if (says(TARGET, rows) and not says(ORIGIN, rows)) or names_origin(columns) else None
    )
