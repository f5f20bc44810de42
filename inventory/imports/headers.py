"""What the words of a header say: its unit, its dates, and what it may be about."""

import re
import unicodedata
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
KILOMETRES = {"km": 1.0, "m": 1e-3}
_METRE = r"(m|met(re|er)s?)"
_UNITS = {
    "kha": r"kha|(milliers? d|x? ?1 ?000|10 3) (ha|hectares?)",
    "km2": rf"k(ilo)?{_METRE} ?(2|carres?)|(sq|square) ?k(ilo)?{_METRE}",
    "m2": rf"{_METRE} ?(2|carres?)|(sq|square) ?{_METRE}|centiares?",
    "ares": r"ares",
    "ha": r"ha|hectares?",
}
# Words of a header that hint at its column's role. The `columns` module also looks at the values.
AREA = r"surfaces?|superficies?|surf|areas?|aire|contenance"
CARBON = r"t ?c|k?t ?co2 ?eq?|k?tco2|(t|tc|par) (ha|hectare)"
_DENSITY = r"densites?|k?ml? (ha|hectare|km ?2)"
_NEVER_AN_AREA = rf"{CARBON}|{_DENSITY}|pourcentage|pct|taux|nombre|nb|count"
# The others may be part of a class's name, as in "Terres arables hors périmètres d'irrigation".
MEASURE = rf"{_NEVER_AN_AREA}|part|stocks?|carbone|perim\w*|leng\w*|longueur|km(?! ?2)|ml"
# As in "Haies (m)". Outside brackets, a lone "m" may be a height: "Arbres de plus de 5 m".
_IN_METRES = re.compile(r"[(\[]\s*(en\s+)?m([eè]tres?)?\s*[)\]]", re.IGNORECASE)
LENGTH = r"longueurs?|lineaires?|length"
HEDGES = r"haies?|hedge\w*|bocag\w*"
LAND_TAKE = r"consomm\w*|conso|e?naf|artificialisation|land take|nouvellement artificialise\w*"
# Words that head a column saying where a figure comes from, or when it was last touched.
SOURCE = (
    r"sources?|maj|mise a jour|saisie|creation|modif\w*|edition|publication|export|pva|producteur"
)
# Words by which a value says that something is not there: no longer, or not yet.
NOT_THERE = (
    r"(arrache|detruit|disparu|supprime|prevu|projete|planifie)e?s?|a (planter|creer)|^(en )?projet$|"
    r"objectifs?|trajectoire|cible|scenario|previsions?"
)
# Words that head a column about the place itself.
PLACE = r"dep|dept|departements?|reg|regions?|cantons?|population|pop|habitants|altitude|version"
YEARLY = r"(ha|hectares?|m2|km2|par|per) (an|annee|year|yr)|annuel(le)?s?|yearly"
CUMULATIVE = r"cumul\w*"
DIFFERENCE = r"evolution|variation|ecart|difference|solde"
ORIGIN = r"from|de$|depuis|origine?|depart|avant|initiale?|ancien(ne)?|precedente?|anterieure?|debut|before"
PRESENT = r"actuel(le)?|existante?"  # it ends a past change, and starts a planned one
FUTURE = r"future?|projetee?|prevue?"
TARGET = rf"to|vers|^a$|destination|arrivee|apres|after|finale?|nouve(au|lle)|fin|target|{PRESENT}|{FUTURE}"
LABEL = (
    r"class|classes?|lib\d?|libelles?|labels?|occupation|usage|couverture|type|poste|categorie|"
    r"nomenclature|code\d?|(cs|us)(\d\d)?|niv(eau)?\d?|nature"
)
COMMUNE = r"communes?|com|insee\w*|codgeo|depcom|idcom|codcom"
TERRITORY = r"siren|epci|ept"
# Words that head the area of a whole place, beside those of its classes.
WHOLE_PLACE = rf"{COMMUNE}|{TERRITORY}|communale|territoire|cadastr\w*"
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


def length_unit(text: str) -> str:
    """The unit of length that a text names, "km" or "m". Empty if it names none, or names a unit of area."""
    if unit(text):
        return ""
    if says(rf"k(ilo)?{_METRE}|kml", text):
        return "km"
    return "m" if says(rf"ml|{_METRE}", text) else ""


def title_unit(text: str) -> str:
    """The unit that a title gives its table.

    A unit after a number, as in "Annonay (310 km²)", belongs to that number and is passed over.
    """
    text = unicodedata.normalize("NFKC", text)
    return unit(re.sub(r"\b(?!(19|20)\d\d\b|1 ?000 )\d[\d.,]* ?(ha|hectares?|k?m[²2])\b", "", text))


def without_unit(text: str) -> str:
    return " ".join(re.sub(rf"\b({'|'.join(_UNITS.values())}|en)\b", " ", _words(text)).split())


def is_only_unit(text: str) -> bool:
    return bool(unit(text)) and without_unit(text) in ("", "an", "par an")


def _foreign_unit(text: str) -> str:
    """A unit or a multiple that a header names, and that we do not convert; or ""."""
    named = re.search(
        r"\b(acres?|mha|millions?|milliers?|centaines?|dizaines?|pixels?|ft ?2|[cd]m ?2)\b",
        without_unit(text),
    )
    return named[0] if named else ""


def strange_unit(text: str) -> str:
    """A header's unit that we cannot convert, such as "acres" or unknown words in brackets; or ""."""
    if foreign := _foreign_unit(text):
        return foreign
    bracketed = re.search(r"[(\[]([^)\]]*[^\W\d][^)\]]*)[)\]]", text)
    return bracketed[1] if bracketed and not unit(text) else ""


def is_measure(text: str) -> bool:
    """Whether a header names a quantity other than an area: a share, count, stock or length."""
    names_another = says(MEASURE, text) or bool(_IN_METRES.search(text))
    return is_never_an_area(text) or (names_another and not unit(text))


def is_never_an_area(text: str) -> bool:
    return "%" in text or says(_NEVER_AN_AREA, text)


def names_area(text: str) -> bool:
    return (bool(unit(text)) or says(AREA, text)) and not is_measure(text)


def names_origin(text: str) -> bool:
    return says(ORIGIN, text) and not says(TARGET, text)


def _year(two_digits: str) -> int:
    return 1990 if two_digits == "90" else 2000 + int(two_digits)


def years_in(text: str) -> list[int]:
    # A field's name may end on a year of two digits, as in CODE_12, cs21 or occ_18.
    if short := re.fullmatch(
        r"(?:code|clc|cs|us|(?:couv|usage|occ)[a-z]*) ?(90|[012]\d)", fold(text)
    ):
        return [_year(short[1])]
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]


def only_year(name: str) -> int | None:
    """The year in the name of a file or of a layer, if it holds just one: "clc12_extrait_2024" holds two."""
    short = re.findall(
        r"(?<![a-z])(?:clc|occ|ocs|oso|mos|code|cs|us) ?(90|[012]\d)(?!\d)", fold(name)
    )
    years = {*years_in(name), *map(_year, short)}
    return years.pop() if len(years) == 1 else None


def without_source(text: str) -> str:
    """A title or a header, less the source that it ends on: the years there are those of publications."""
    return re.split(
        r"(?i)\b(?:sources?\b|mise? [àa] jour|[ée]dit(?:ion|é)|export[ée]|d['’]apr[èe]s)", text
    )[0]


def period_years(texts: Sequence[str]) -> int | None:
    """How many years the figures cover, from the first text that says so; 1 if they are yearly."""
    for text in map(without_source, texts):
        if says(YEARLY, text):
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
