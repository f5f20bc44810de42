"""The class that a label's words suggest. A suggestion is right or absent, and never applied unasked.

One word proves nothing: "cultures industrielles" are crops, and "équipements culturels" are not.
So a label suggests a class only if each of its words names that class, or is known to go with it.
"""

import re
from typing import NamedTuple

from inventory.engine import land
from inventory.engine.french import fold


class _Words(NamedTuple):
    """Regular expressions for whole words, without accents. A final s or x may follow."""

    naming: str
    going_with: str = ""


_NEUTRAL = (
    "de|du|d|la|le|l|et|ou|a|au|en|un|une|autre|divers|diverse|diversifiee?|zone|espace|surface|sol|"
    "terre|terrain|milieu|associee?|dont|ha"
)
_CONIFERS = "conifere|resineu|pin|pinede|sapin|sapiniere|epicea|douglas|meleze|cedre|cedraie|cypre|thuya|pessiere"
_BROADLEAVES = (
    "feuillue?|chene|chenaie|hetre|hetraie|chataignier|robinier|frene|frenaie|bouleau|charme|aulne|"
    "aulnaie|erable"
)
_WOODS = "foret|bois|boisement|futaie|taillis|peuplement"
_OF_WOODS = (
    f"{_WOODS}|plantation|boisee?|forestiere?|fermee?|ouverte?|pure?|ilot|essence|dominante?|"
    "preponderante?|melange|melangee|decidu|sempervirent|maritime|sylvestre|laricio|noir|alep|crochet|"
    "cembro|vert|liege|pubescent|sessile|pedoncule"
)
_FARMED = "culture|cultivee?|agricole|parcelle|plantation|permanente?"
_SEALED = "impermeabilisee?|impermeable|route|autoroute|voirie|parking"
_CLASSES = {
    "forest_poplar": _Words("peuplier|peupleraie", _OF_WOODS),
    # A coppice is of broadleaves.
    "forest_conifer": _Words(_CONIFERS, _OF_WOODS.replace("|taillis", "")),
    "forest_broadleaf": _Words(_BROADLEAVES, _OF_WOODS),
    "hedgerows": _Words("haie", "bocagere|haute|basse|arboree|arbustive|champetre|lineaire"),
    "artificial_wooded": _Words("espaces? vert|parcs? urbain", "urbain|public|parc|arboree?"),
    "artificial_grass": _Words("jardin|golf", "familiau|ouvrier|privatif|partage"),
    "artificial_sealed": _Words(_SEALED, "artificialisee?|artificiel|nationale|departementale"),
    land.BUILT: _Words(
        "artificialisee?|artificiel|urbaine?|urbanisee?|batie?|batiment|habitat|lotissement|"
        "industrie|industriel(le)?|commerce|commercial(e|au)?|commerciau|artisanale?|activite",
        "tissu|territoire|continu|discontinu|dense|diffus|isole|individuel|collectif|pavillonnaire|"
        "mixte|economique|residentiel|emprise|ancien|rural",
    ),
    "vineyard": _Words(
        "vigne|vignoble|viticole|viticulture", f"{_FARMED}|enherbee|aoc|aop|raisin|cuve"
    ),
    "orchard": _Words(
        "verger|arboriculture|olivier|oliveraie|fruitiere?|fruits? a coque|petits? fruit",
        f"{_FARMED}|arbre",
    ),
    "grassland_wooded": _Words("maquis|garrigue"),
    "grassland_shrub": _Words(
        "lande|broussaille|fourre|arbustive", "formation|vegetation|ligneuse"
    ),
    "grassland_herbaceous": _Words(
        "prairie|pre|pature|paturage|herbage|estive|alpage|pelouses? (seche|alpine|naturelle)",
        "permanente?|naturel(le)?|fauche|paturee?|herbacee?|mesophile|agricole|pelouse",
    ),
    "cropland": _Words(
        "culture|cultivee?|arable|labouree?|labourable|cereale|cerealiere|ble|mais|orge|avoine|seigle|"
        "triticale|riz|colza|tournesol|soja|oleagineu|proteagineu|betterave|legume|maraichage|"
        "maraichere?|plantes? a fibre",
        "grande|annuelle|industriel(le)?|tendre|dur|grain|ensilage|hiver|printemps|irriguee?|"
        "legumiere|plein champ|fleur|sucriere|agricole",
    ),
    "wetland": _Words(
        "humide|marais|marecage|tourbiere|roseliere|etang|lac|riviere|(plans?|cours|surfaces?) (d|en) eau",
        "naturel(le)?|interieur|maritime|artificiel",
    ),
    land.UNCLASSIFIED: _Words(
        "roche|rocher|eboulis|glacier|plage|dune|sable", "nue?|neige|eternelle"
    ),
}
_MIXED = _Words(f"mixte|melangee|{_CONIFERS}|{_BROADLEAVES}", _OF_WOODS)


def _any_of(*words: str) -> str:
    return rf"\b({'|'.join(filter(None, words))})[sx]?\b"


def _has(words: str, text: str) -> bool:
    return bool(re.search(_any_of(words), text))


def _explains(words: _Words, text: str) -> bool:
    rest = re.sub(_any_of(words.naming, words.going_with, _NEUTRAL, r"[a-z]{0,3}\d\w*"), "", text)
    return _has(words.naming, text) and not rest.strip()


def suggested(label: str) -> str:
    """The class that a label's words suggest, or "". Codes beside the words are passed over."""
    text = fold(label)
    keys = [key for key, words in _CLASSES.items() if _explains(words, text)]
    if not keys and _explains(_MIXED, text):
        has_both = _has(_CONIFERS, text) and _has(_BROADLEAVES, text)
        is_said = _has(_WOODS, text) and _has("mixte|melangee", text)
        return "forest_mixed" if has_both or is_said else ""
    # The order of the classes settles the few labels that two explain, as "sols imperméabilisés".
    return keys[0] if keys else ""


def evoked(text: str) -> list[str]:
    """The classes that some word names, whatever the others. It shows that a text is about land."""
    folded = fold(text)
    keys = [key for key, words in _CLASSES.items() if _has(words.naming, folded)]
    return keys or (["forest"] if _has(_WOODS, folded) else [])
