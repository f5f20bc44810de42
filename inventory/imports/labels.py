"""Recognises the labels of land classes in each nomenclature that we know."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from inventory.engine import land
from inventory.engine.french import fold

NOMENCLATURES = {
    "classes": "les classes d’ALDO",
    "corine": "les codes Corine Land Cover",
    "citepa": "les codes du Citepa",
    "other": "une autre nomenclature",
}
TARGETS = {
    **{key: land.LABELS[key] for key in land.KEYS},
    land.BUILT: "Sols artificiels, à répartir selon la part imperméabilisée",
    "hedgerows": "Haies",
    land.UNCLASSIFIED: "Hors classes (sans carbone)",
}
_FILLERS = frozenset(("de", "des", "d", "zone", "ha"))


def _stem(text: str) -> str:
    """Blind to case, accents, plurals and the like."""
    words = (word.removesuffix("s") if len(word) > 3 else word for word in fold(text).split())
    return " ".join(word for word in words if word not in _FILLERS)


_OURS = {
    **{_stem(name): c.key for c in land.CLASSES for name in (c.key, c.label, c.ademe_area_name)},
    **{_stem(label): key for label, key in (("hedgerows",) * 2, ("Haies", "hedgerows"))},
    _stem("Feuillus"): "forest_broadleaf",
    _stem("Conifères"): "forest_conifer",
    _stem("Sols imperméabilisés"): "artificial_sealed",
    land.BUILT: land.BUILT,
}
_CITEPA = {fold(code): c.key for c in land.CLASSES for code in c.citepa_codes} | {
    "o": land.UNCLASSIFIED
}
_CORINE = re.compile(
    r"(?:clc ?(?:\d\d |\d{4} )?|code ?)?([1-5]) ?([1-4]) ?([1-5])(?: 0+| [a-z].*)?"
)


@lru_cache(maxsize=4096)
def recognise(label: str) -> tuple[str, str] | None:
    """A label's nomenclature, and its class or group of land cover."""
    if key := _OURS.get(_stem(label)):
        return "classes", key
    folded = fold(label)
    if (code := _CORINE.fullmatch(folded)) and (
        key := land.CORINE_GROUPS.get("".join(code.groups()))
    ):
        return "corine", key
    return ("citepa", _CITEPA[folded]) if folded in _CITEPA else None


def nomenclature(labels: Collection[str]) -> str:
    """The one that most of the labels belong to."""
    found = [known[0] for label in labels if (known := recognise(label))]
    return next((n for n in NOMENCLATURES if 2 * found.count(n) >= len(labels) > 0), "other")


def target(label: str, file_nomenclature: str) -> str | None:
    """Our labels hold in any file; a code such as "C" or "111" only among its like."""
    known = recognise(label)
    return known[1] if known and known[0] in ("classes", file_nomenclature) else None


def split_pair(label: str) -> tuple[str, str] | None:
    """ "211-112" or "Cultures → Vignes"."""
    parts = re.split(r" *(?:→|->|=>|>) *| vers |(?<=^\d{3}) *[-_] *(?=\d{3}$)", label[:200])
    return (parts[0], parts[1]) if len(parts) == 2 and all(parts) else None


def is_total(label: str) -> bool:
    words = fold(label)
    return words == "ensemble" or bool(
        re.match(
            r"((sous|grand|surface|superficie) )?(total|totale|totaux|subtotal|somme (de|des))\b|somme$",
            words,
        )
    )


def identity(label: str) -> str:
    """Case, accents and spacing aside. Punctuation counts: "1.11" and "1-11" may differ."""
    plain = unicodedata.normalize("NFKD", label.casefold())
    return fold(label) + " " + re.sub(r"[a-z0-9_\s\u0300-\u036f'’-]", "", plain)
