"""Finds the fields of a layer that hold its land-cover codes, and asks the user if several could."""

import re
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inventory.engine import land
from inventory.engine.french import listing
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.imports import headers
from inventory.imports.numbers import as_code

from .rasters import MOST_CODES
from .vectors import Layer

Group = tuple[str, ...]  # one field or, for OCS GE, its cover and its use
_SAMPLE = 5000


def texts(values: NDArray[Any]) -> list[str]:
    """A field's values as tidy codes, with an empty text for a missing value."""
    written = ["" if value is None or value != value else str(value) for value in values.tolist()]
    tidy = {text: as_code(" ".join(text.split()))[:200] for text in set(written)}
    return [tidy[text] for text in written]


def labels(layer: Layer, group: Group) -> list[str]:
    parts = [texts(layer.fields[name]) for name in group]
    if max(len(set(values)) for values in parts) > MOST_CODES:
        raise InvalidInput.at(
            "fields", f"{_named(group)} a plus de {MOST_CODES} valeurs : ce ne sont pas des codes."
        )
    return [" + ".join(own) if all(own) else "" for own in zip(*parts, strict=True)]


def year(group: Group) -> int | None:
    years = set(headers.years_in(group[0]))
    if not years and (short := re.fullmatch(r"(?:cs|us|couv|usage)\D*([012]\d)", group[0].lower())):
        return 2000 + int(short[1])
    return years.pop() if len(years) == 1 else None


def _named(group: Group) -> str:
    return quote(" + ".join(group))


def _candidates(layer: Layer) -> list[Group]:
    step = max(1, len(layer.polygons) // _SAMPLE)
    samples = {name: set(texts(values[::step])) - {""} for name, values in layer.fields.items()}
    measures = f"{headers.AREA}|{headers.MEASURE}|{headers.IDENTIFIER}|{headers.COMMUNE}|{headers.TERRITORY}"
    usable = {
        name: values
        for name, values in samples.items()
        if 0 < len(values) <= MOST_CODES
        and not headers.says(measures, name)
        and not any(re.fullmatch(r"-?\d*\.\d+", value) for value in values)
    }
    covers, uses = (
        [
            name
            for name, values in samples.items()
            if values and all(re.match(f"{start} ?\\d", v, re.IGNORECASE) for v in values)
        ]
        for start in ("CS", "US")
    )
    pairs: list[Group] = [(c, u) for c in covers for u in uses if year((c,)) == year((u,))]
    corine = [
        (name,)
        for name, values in usable.items()
        if np.mean([v in land.CORINE_GROUPS for v in values]) > 0.8
    ]
    dated = [name for name in usable if year((name,))]
    if pairs or (corine and {name for (name,) in corine} >= set(dated)):
        return pairs or list(corine)
    varied = [name for name, values in usable.items() if len(values) > 1]
    return [(name,) for name in varied or usable]


def choose(
    layer: Layer, asked: list[str], dates: int, wanted_year: int | None = None
) -> list[Group]:
    """The fields that hold the codes at each date, the earlier date first.

    `dates` is 1 for areas and 2 for changes. `asked` is the user's choice, if any: for each date a
    field's name, or two names joined by "+".
    """
    if asked:
        return _asked(layer, asked, dates)
    found = _candidates(layer)
    found = [group for group in found if wanted_year and year(group) == wanted_year] or found
    found.sort(key=lambda group: year(group) or 0)
    if len(found) == dates and (dates == 1 or len({year(group) for group in found} - {None}) == 2):
        return found
    if len(found) < dates:
        fault = "Aucun champ de la couche ne porte de codes d’occupation du sol."
        if found:
            fault = "Pour des changements, il faut une couche à deux codes datés, ou deux cartes d’un même produit."
        raise Question(
            "fields",
            f"{fault} Ses champs : {listing(list(map(quote, layer.fields)), 12) or 'aucun'}.",
            {},
        )
    ways = list(combinations(found, dates))
    ways += [way[::-1] for way in ways if dates == 2 and not all(map(year, way))]
    choices = {
        f"Lire {' → '.join(map(_named, way))}": {"fields": ["+".join(group) for group in way]}
        for way in ways[:20]
    }
    subject = "le champ des codes" if dates == 1 else "les champs de départ et d’arrivée"
    raise Question(
        "fields", f"Indiquez {subject}, parmi {listing(list(map(_named, found)), 12)}.", choices
    )


def _asked(layer: Layer, asked: list[str], dates: int) -> list[Group]:
    by_name = {name.lower(): name for name in layer.fields} | {name: name for name in layer.fields}
    groups = [
        [text] if text in by_name else [part.strip() for part in text.split("+")] for text in asked
    ]
    if absent := [
        name
        for group in groups
        for name in group
        if name not in by_name and name.lower() not in by_name
    ]:
        known = listing(list(map(quote, layer.fields)), 12)
        raise InvalidInput.at(
            "fields", f"La couche n’a pas de champ {quote(absent[0])}. Il y a {known}."
        )
    if len(groups) != dates:
        raise InvalidInput.at(
            "fields",
            "Donnez un champ pour des surfaces ; deux, départ puis arrivée, pour des changements.",
        )
    return [tuple(by_name.get(name) or by_name[name.lower()] for name in group) for group in groups]
