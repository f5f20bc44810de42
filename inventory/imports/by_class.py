"""Hectares by class, or by change of class, and the settings that they make."""

from itertools import product
from typing import Any

import numpy as np

from inventory.engine import areas, land
from inventory.engine.arrays import Array
from inventory.engine.french import listing, percent, short
from inventory.engine.methods import CORRECTED
from inventory.engine.validation import InvalidInput, quote

from . import labels
from .account import left_out
from .amounts import Note, Reading
from .options import Options

AXIS = {key: position for position, key in enumerate(labels.TARGETS)}
_CLASSES, _BUILT = slice(len(land.KEYS)), AXIS[land.BUILT]


def less_parts(reading: Reading, shares: dict[str, dict[str, float]]) -> Reading:
    """A part that has its own class, such as "dont conifères", is taken out of the figure that holds it."""
    area_ha, notes = {amount.labels[0]: amount.area_ha for amount in reading.amounts}, list[Note]()
    for part, whole in reading.within.items():
        if not {part, whole} <= area_ha.keys() & shares.keys() or labels.IGNORED in shares[part]:
            continue
        if area_ha[part] > area_ha[whole] + 1e-6:
            message = f"{quote(part)} dépasse ce qui reste de {quote(whole)}, dont il fait partie : laissez-le de côté."
            raise InvalidInput.at("mapping", message)
        area_ha[whole] = max(area_ha[whole] - area_ha[part], 0)
        message = f"{quote(part)} est retiré de {quote(whole)}, pour ne pas compter deux fois."
        notes.append(left_out(f"part_{len(notes) + 1}_deducted", message, area_ha[part]))
    if not notes:
        return reading
    amounts = [a.model_copy(update={"area_ha": area_ha[a.labels[0]]}) for a in reading.amounts]
    return reading.model_copy(update={"amounts": amounts, "warnings": [*reading.warnings, *notes]})


def added_up(reading: Reading, shares: dict[str, dict[str, float]]) -> tuple[Array, Array]:
    """Two arrays by class or, for changes, by origin × target class.

    The first has the file's hectares. The second has 1 where the file gives a figure, even 0.
    """
    dimensions = 1 if reading.kind == "areas" else 2
    totals, given = np.zeros((2, *[len(AXIS)] * dimensions))
    for amount in reading.amounts:
        if len(amount.labels) != dimensions:
            raise InvalidInput.at("file", "Import altéré : choisissez le fichier à nouveau.")
        if not all(label in shares for label in amount.labels):
            continue  # a subtotal
        stays = dimensions == 2 and amount.labels[0] == amount.labels[1]
        for parts in product(*(shares[label].items() for label in amount.labels)):
            if any(key == labels.IGNORED for key, _ in parts):
                continue
            # Land that keeps its label changes no class, even if the label is split.
            position = tuple(AXIS[parts[0][0] if stays else key] for key, _ in parts)
            totals[position] += amount.area_ha * np.prod([share for _, share in parts])
            given[position] = 1
    return totals, given


def _split_built(totals: Array, given: Array, share: float) -> list[Note]:
    """Shares built land between the sealed and grass classes, as the diagnostic does.

    It changes both arrays in place, along their last axis, and returns a note for the user.
    """
    built = totals[..., _BUILT]
    sealed = areas.sealed_ha(built, totals[..., land.WOODED], share)
    totals[..., land.SEALED] += sealed
    totals[..., land.GRASS] += built - sealed
    given[..., [land.SEALED, land.GRASS]] += given[..., [_BUILT]]
    if not built.sum():
        return []
    applied = float(sealed.sum() / built.sum())
    message = f"Les sols bâtis sont comptés imperméabilisés à {percent(applied, 1)}, et enherbés pour le reste."
    if abs(applied - share) > 5e-4:
        message += (
            f" La part imperméabilisée de {percent(share, 2)} porte en effet sur tous les sols "
            "artificiels, espaces verts compris."
        )
    return [Note(code="built_split", message=message)]


def tidy(value: float) -> float:
    """Drops the noise of binary arithmetic, as a spreadsheet does."""
    return float(f"{value:.15g}")


def as_areas(
    totals: Array,
    given: Array,
    whole: bool,
    withheld: set[str],
    options: Options,
    warnings: list[Note],
) -> dict[str, Any]:
    warnings += _split_built(totals, given, options.sealed_share)
    if bare_ha := totals[AXIS[land.UNCLASSIFIED]]:
        message = (
            f"{short(bare_ha)} ha n’appartiennent à aucune classe et sont comptés sans carbone."
        )
        warnings.append(
            Note(code="unclassified_ignored", message=message, left_out_ha=float(bare_ha))
        )
    zeroed = [key for key in land.KEYS if whole and not given[AXIS[key]] and key not in withheld]
    if absent := [land.LABELS[key].lower() for key in zeroed]:
        message = f"Le fichier décrit tout le territoire. Passent à 0 : {listing(absent, most=14)}."
        warnings.append(Note(code="absent_set_to_zero", message=message))
    given[[AXIS[key] for key in zeroed]] = 1
    entered = {k: tidy(totals[AXIS[k]]) for k in (*land.KEYS, "hedgerows") if given[AXIS[k]]}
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


def as_changes(
    totals: Array, given: Array, years: float, whole: bool, options: Options, warnings: list[Note]
) -> dict[str, Any]:
    totals = totals / years
    read_ha, share = totals.sum(), options.sealed_share
    np.fill_diagonal(totals, 0)
    np.fill_diagonal(given, 0)
    warnings += _split_built(totals, given, share)
    if totals[_BUILT].any():
        message = f"Les sols qui cessent d’être bâtis étaient, pour nous, imperméabilisés à {percent(share, 2)}."
        warnings.append(Note(code="built_left", message=message))
    # Land that stops being built is shared between sealed and grass. The shares add up to 1 under
    # either method, so that the user's hectares are counted once.
    totals[[land.SEALED, land.GRASS]] += np.outer([share, 1 - share], totals[_BUILT])
    given[[land.SEALED, land.GRASS]] += given[_BUILT]
    counted = totals[_CLASSES, _CLASSES] * CORRECTED.counted_changes
    if (dropped_ha := read_ha - counted.sum()) > 1e-9 * read_ha:
        message = (
            f"{short(dropped_ha)} ha par an sont sans effet et ignorés : ils restent dans leur "
            "classe, passent d’une forêt à une autre, ou concernent des haies ou des sols hors classes."
        )
        warnings.append(
            Note(code="changes_ignored", message=message, left_out_ha=float(dropped_ha * years))
        )
    if read_ha and not counted.any():
        message = (
            "Le fichier ne montre aucun changement de classe. Vérifiez qu’il porte bien deux dates."
        )
        warnings.append(Note(code="no_change", message=message))
    if whole:
        message = (
            "Le fichier décrit tout le territoire : les changements qu’il ne cite pas passent à 0."
        )
        warnings.append(Note(code="absent_set_to_zero", message=message))
    listed = np.argwhere((given[_CLASSES, _CLASSES] + whole) * CORRECTED.counted_changes)
    rows = [
        {"from": land.KEYS[i], "to": land.KEYS[j], "value": tidy(counted[i, j])} for i, j in listed
    ]
    return {"changes_ha_per_year": rows}
