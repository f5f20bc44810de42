"""Turns hectares by label into settings."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import areas, land
from inventory.engine.french import listing, percent, short
from inventory.engine.methods import CORRECTED
from inventory.engine.references import Array
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem, quote

from . import labels
from .amounts import Note, Reading
from .options import Options

_AXIS = {key: position for position, key in enumerate(labels.TARGETS)}
_CLASSES, _BUILT = slice(len(land.KEYS)), _AXIS[land.BUILT]


class Outcome(NamedTuple):
    settings: dict[str, Any]
    warnings: list[Note]


def nomenclature(reading: Reading) -> str:
    return labels.nomenclature(reading.labels)


def is_whole(reading: Reading, options: Options) -> bool:
    """A file in another nomenclature describes the whole territory."""
    return nomenclature(reading) != "classes" if options.whole is None else options.whole


def known_shares(reading: Reading, options: Options) -> dict[str, dict[str, float]]:
    """By label; the user's mapping wins. Unknown labels are left out."""
    chosen = {labels.identity(label): shares for label, shares in options.mapping.items()}
    system, shares = nomenclature(reading), {}
    for label in reading.labels:
        if mapped := chosen.get(labels.identity(label)):
            shares[label] = mapped
        elif key := labels.target(label, system):
            shares[label] = {key: 1.0}
    return shares


def interpret(reading: Reading, options: Options) -> Outcome:
    shares = known_shares(reading, options)
    problems = [
        Problem(f"ligne {row}", f"Libellé inconnu : {quote(label)}. Associez-le à une classe.")
        for label, row in reading.labels.items()
        if label not in shares
    ]
    years, whole = options.years or reading.years, is_whole(reading, options)
    if reading.kind == "changes" and not years:
        message = (
            "L’en-tête ne dit pas la période. Indiquez sa durée en années (1 si les surfaces sont "
            "annuelles), ou écrivez « ha/an » ou « 2012-2018 » dans l’en-tête."
        )
        problems.append(Problem("years", message))
    if whole:
        # A spreadsheet's error may have come through as an empty cell.
        message = "La surface de {} est vide ou en erreur : saisissez 0, ou retirez la ligne."
        problems += [
            Problem(f"ligne {row}", message.format(quote(label)))
            for label, row in reading.blanks.items()
        ]
    if problems:
        raise InvalidInput(problems)
    totals, given = (found.T if options.reverse else found for found in _totals(reading, shares))
    warnings = list(reading.warnings)
    if reading.kind == "areas":
        settings = _areas(totals, given, whole, options, warnings)
    else:
        settings = _changes(totals / (years or 1), given, whole, options, warnings)
    Settings.parse(settings)
    return Outcome(settings, warnings)


def _totals(reading: Reading, shares: dict[str, dict[str, float]]) -> tuple[Array, Array]:
    """Hectares by target, or by pair of targets; and 1 wherever the file says something."""
    dimensions = 1 if reading.kind == "areas" else 2
    totals, given = np.zeros((2, *[len(_AXIS)] * dimensions))
    for amount in reading.amounts:
        if len(amount.labels) != dimensions:
            raise InvalidInput.at("file", "Import altéré : choisissez le fichier à nouveau.")
        stays = dimensions == 2 and amount.labels[0] == amount.labels[1]
        for parts in product(*(shares[label].items() for label in amount.labels)):
            # Land that keeps its label changes no class, even if the label is split.
            position = tuple(_AXIS[parts[0][0] if stays else key] for key, _ in parts)
            totals[position] += amount.area_ha * np.prod([share for _, share in parts])
            given[position] = 1
    return totals, given


def _split_built(totals: Array, given: Array, share: float) -> None:
    """On the last axis, as the diagnostic does."""
    sealed = areas.sealed_ha(totals[..., _BUILT], totals[..., land.WOODED], share)
    totals[..., land.SEALED] += sealed
    totals[..., land.GRASS] += totals[..., _BUILT] - sealed
    given[..., [land.SEALED, land.GRASS]] += given[..., [_BUILT]]


def _tidy(value: float) -> float:
    """Drops the noise of binary arithmetic, as a spreadsheet does."""
    return float(f"{value:.15g}")


def _built_note(share: float) -> Note:
    message = (
        f"Les sols artificiels sont répartis avec une part imperméabilisée de {percent(share, 2)}."
    )
    return Note(code="built_split", message=message)


def _areas(
    totals: Array, given: Array, whole: bool, options: Options, warnings: list[Note]
) -> dict[str, Any]:
    _split_built(totals, given, options.sealed_share)
    if given[_BUILT]:
        warnings.append(_built_note(options.sealed_share))
    if bare_ha := totals[_AXIS[land.UNCLASSIFIED]]:
        message = (
            f"{short(bare_ha)} ha n’appartiennent à aucune classe et sont comptés sans carbone."
        )
        warnings.append(Note(code="unclassified_ignored", message=message))
    if whole and (absent := [land.LABELS[k].lower() for k in land.KEYS if not given[_AXIS[k]]]):
        message = f"Le fichier décrit tout le territoire. Passent à 0 : {listing(absent, most=14)}."
        warnings.append(Note(code="absent_set_to_zero", message=message))
    given[_CLASSES] += whole
    entered = {k: _tidy(totals[_AXIS[k]]) for k in (*land.KEYS, "hedgerows") if given[_AXIS[k]]}
    forests = {key: entered[key] for key in land.FORESTS if key in entered}
    if options.copy_inventory:
        return {"areas_ha": entered, "forest_inventory_ha": forests}
    if whole:
        message = (
            "Les surfaces d’inventaire, qui donnent la séquestration des forêts, ne changent pas. "
            "Vous pouvez y reporter les surfaces de forêt du fichier."
        )
        warnings.append(Note(code="inventory_unchanged", message=message))
    return {"areas_ha": entered}


def _changes(
    totals: Array, given: Array, whole: bool, options: Options, warnings: list[Note]
) -> dict[str, Any]:
    read_ha, share = totals.sum(), options.sealed_share
    np.fill_diagonal(totals, 0)
    np.fill_diagonal(given, 0)
    if given[_BUILT].any() or given[:, _BUILT].any():
        warnings.append(_built_note(share))
    _split_built(totals, given, share)
    # Whatever the method, the user's hectares are counted once.
    totals[[land.SEALED, land.GRASS]] += np.outer([share, 1 - share], totals[_BUILT])
    given[[land.SEALED, land.GRASS]] += given[_BUILT]
    counted = totals[_CLASSES, _CLASSES] * CORRECTED.counted_changes
    if (dropped_ha := read_ha - counted.sum()) > 1e-9 * read_ha:
        message = (
            f"{short(dropped_ha)} ha par an sont sans effet et ignorés : ils restent dans leur "
            "classe, passent d’une forêt à une autre, ou concernent des haies ou des sols hors classes."
        )
        warnings.append(Note(code="changes_ignored", message=message))
    if whole:
        message = (
            "Le fichier décrit tout le territoire : les changements qu’il ne cite pas passent à 0."
        )
        warnings.append(Note(code="absent_set_to_zero", message=message))
    listed = np.argwhere((given[_CLASSES, _CLASSES] + whole) * CORRECTED.counted_changes)
    rows = [
        {"from": land.KEYS[i], "to": land.KEYS[j], "value": _tidy(counted[i, j])} for i, j in listed
    ]
    return {"changes_ha_per_year": rows}
