"""Recognises the labels of land classes in each nomenclature that we know."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from inventory.engine import land
from inventory.engine.french import fold

from . import headers, nomenclatures

NOMENCLATURES = {
    "classes": "les classes d’ALDO",
    "corine": "les classes de Corine Land Cover",
    "citepa": "les codes du Citepa",
    "other": "une autre nomenclature",
}
IGNORED = "ignored"
TARGETS = {
    **{key: land.LABELS[key] for key in land.KEYS},
    land.BUILT: "Sols artificiels, à répartir selon la part imperméabilisée",
    "hedgerows": "Haies",
    land.UNCLASSIFIED: "Hors classes (sans carbone)",
    IGNORED: "À laisser de côté",
}
_FILLERS = frozenset(("de", "des", "d", "zone", "ha"))


def _stem(text: str) -> str:
    """A label reduced for comparison: without case, accents, plurals or filler words."""
    words = (word.removesuffix("s") if len(word) > 3 else word for word in fold(text).split())
    return " ".join(word for word in words if word not in _FILLERS)


_OURS = {
    **{_stem(name): c.key for c in land.CLASSES for name in (c.key, c.label, c.ademe_area_name)},
    **{_stem(label): key for label, key in (("hedgerows",) * 2, ("Haies", "hedgerows"))},
    _stem("Feuillus"): "forest_broadleaf",
    _stem("Conifères"): "forest_conifer",
    _stem("Sols imperméabilisés"): "artificial_sealed",
    _stem("Sols artificiels enherbés et arbustifs"): "artificial_grass",
    _stem("Sols artificiels arborés et buissonnants"): "artificial_wooded",
    _stem("Forêt peupleraie"): "forest_poplar",
    _stem("Résineux"): "forest_conifer",
    # Agreste's census.
    _stem("Terres labourables"): "cropland",
    **dict.fromkeys(
        map(
            _stem,
            (
                "Prairies permanentes",
                "Superficie toujours en herbe",
                "Surface toujours en herbe",
                "STH",
            ),
        ),
        "grassland_herbaceous",
    ),
    land.BUILT: land.BUILT,
}
_CORINE_NAMES = {_stem(n): land.CORINE_GROUPS[c] for n, c in nomenclatures.CORINE_NAMES.items()}
_FAMILY_NAMES = {
    land.MEMBERS["grassland"]: "Prairies; grassland",
    land.MEMBERS["forest"]: (
        "Forêts; forest; Bois; Bois et forêts; Forêts et bois; Boisements; Espaces boisés; "
        "Surfaces boisées; Espaces forestiers"
    ),
    land.MEMBERS["artificial"]: (
        "Sols artificiels; artificial; Sols artificialisés; Espaces artificialisés; "
        "Territoires artificialisés; Zones artificialisées"
    ),
    ("vineyard", "orchard"): "Cultures permanentes",
}
_FAMILIES = {
    _stem(name): keys for keys, names in _FAMILY_NAMES.items() for name in names.split(";")
}
_COARSE = re.compile(r"(?:clc|poste) ?([1-5][1-4]?)(?: [a-z].*)?")
_CITEPA = {fold(code): c.key for c in land.CLASSES for code in c.citepa_codes} | {
    "o": land.UNCLASSIFIED
}
_CORINE = re.compile(
    r"(?:clc ?(?:\d\d |\d{4} )?|code ?|poste ?)?([1-5]) ?([1-4]) ?([1-5])(?: 0+| [a-z].*)?"
)


@lru_cache(maxsize=4096)
def recognise(label: str) -> tuple[str, str] | None:
    """A label's nomenclature, and its class or group of land cover."""
    if key := _OURS.get(_stem(label)):
        return "classes", key
    if key := _CORINE_NAMES.get(_stem(label)):
        return "corine", key
    folded = fold(label)
    if (code := _CORINE.fullmatch(folded)) and (
        key := land.CORINE_GROUPS.get("".join(code.groups()))
    ):
        return "corine", key
    return ("citepa", _CITEPA[folded]) if folded in _CITEPA else None


@lru_cache(maxsize=4096)
def family(label: str) -> tuple[str, ...]:
    """The classes of the family that a label names, such as "Forêts". Empty for any other label."""
    return _FAMILIES.get(_stem(label), ())


def is_label(text: str) -> bool:
    return bool(len(text) > 1 and (recognise(text) or family(text)))


def is_code(text: str) -> bool:
    """Whether a label has the look of a code, whose meaning depends on its nomenclature."""
    return any(map(str.isdigit, text)) or len(text) < 4


def is_named(text: str) -> bool:
    """Whether the text is a known class written in words, unlike a code, which may be an area."""
    return is_label(text) and not text[0].isdigit()


def without_area(heading: str) -> str:
    """A header without its words for an area, a unit or a year: "Surface des vignes (ha)" gives "vignes"."""
    words = rf"\b({headers.AREA}|des?|du|an|(19|20)\d\d)\b"
    return " ".join(re.sub(words, " ", headers.without_unit(heading)).split())


@lru_cache(maxsize=4096)
def heading(text: str) -> tuple[str, ...]:
    """The class, or the pair of classes, that a column's header stands for."""
    if (pair := split_pair(text)) and any(recognise(end) or family(end) for end in pair):
        return pair
    if is_label(text) or is_coarse(text) or (len(text) == 1 and text.isupper() and recognise(text)):
        return (text,)
    if is_label(bare := without_area(text)):
        return (bare,)
    # "Surface" may be part of the name, as in "Surface toujours en herbe 2020 (ha)".
    undated = re.sub(r"\s*(\ben )?\b(19|20)\d\d\b|\s*\(.*\)", "", text)
    return (undated,) if is_named(undated) else ()


def is_coarse(label: str) -> bool:
    """Whether the label is a Corine code of level 1 or 2, as in "CLC 31": too coarse for a class."""
    return bool(_COARSE.fullmatch(fold(label)))


def _digits(label: str) -> str:
    found = re.match(r"(?:clc|code|poste|cs)?[ _]?(\d[\d.]*)", label.lower())
    return found[1].replace(".", "") if found else ""


def contains(family: str, label: str) -> bool:
    """Whether `label` is one of the classes under `family`, by name or by code."""
    if keys := _FAMILIES.get(_stem(family)):
        key = (recognise(label) or ("", ""))[1] if is_label(label) else ""
        return key in keys or (key == land.BUILT and "artificial_sealed" in keys)
    code, finer = _digits(family), _digits(label)
    return bool(code) and finer != code and finer.startswith(code)


def are_families(found: Collection[str]) -> bool:
    """Whether the labels include land families, such as "Forêts", but none of their classes."""
    families = [label for label in found if _stem(label) in _FAMILIES]
    return bool(families) and not any(contains(f, label) for f in families for label in found)


def nomenclature(labels: Collection[str]) -> str:
    """The nomenclature that at least half of the labels belong to, or "other".

    A name that ALDO and Corine share counts as Corine's if another label is only Corine's.
    """
    found = [known[0] for label in labels if (known := recognise(label))]
    if "corine" in found:
        found = [
            "corine" if _stem(x) in _CORINE_NAMES else k[0] for x in labels if (k := recognise(x))
        ]
    found += ["classes" for label in labels if family(label)]
    return next((n for n in NOMENCLATURES if 2 * found.count(n) >= len(labels) > 0), "other")


def target(label: str, file_nomenclature: str) -> str | None:
    """The class that a label stands for, or None.

    A name is recognised in any file. A code such as "C" or "111" is recognised only in a file of
    its own nomenclature, since it may mean something else in another.
    """
    known = recognise(label)
    is_name = known and (known[0] == "classes" or _stem(label) in _CORINE_NAMES)
    return known[1] if known and (is_name or known[0] == file_nomenclature) else None


def tidy(label: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in label[:200]).split())


def split_pair(label: str) -> tuple[str, str] | None:
    """The origin and the target of a change written as "211-112" or "Cultures → Vignes"."""
    parts = re.split(r" *(?:→|->|=>|>) *| vers |(?<=^\d{3}) *[-_] *(?=\d{3}$)", label[:200])
    return (parts[0], parts[1]) if len(parts) == 2 and all(parts) else None


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    words = fold(label)
    farmed = r"sau\b|(surface|superficie) agricole util"
    every = r"tou(te)?s (les )?(destinations|usages)\b"
    total = r"((sous|grand|surface|superficie) )?(total|totale|totaux|subtotal|somme (de|des))\b"
    return words == "ensemble" or bool(re.match(rf"{total}|somme$|{farmed}|{every}", words))


def is_part(label: str) -> bool:
    """Whether a label, such as "dont conifères", says that its figure is within the one before."""
    return label[:5].lower() == "dont "


def identity(label: str) -> str:
    """A key that is the same for labels that differ only by case, accents or spacing.

    Most punctuation is kept, since "1.11" and "1-11" may be different codes.
    """
    plain = unicodedata.normalize("NFKD", label.casefold())
    return fold(label) + " " + re.sub(r"[a-z0-9_\s\u0300-\u036f'’-]", "", plain)
