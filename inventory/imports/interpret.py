"""Turns hectares by label into settings."""

import re
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import areas, land
from inventory.engine.arrays import Array
from inventory.engine.french import counted, listing, percent, short
from inventory.engine.methods import CORRECTED
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem, quote

from . import labels, nomenclatures, plausibility
from .amounts import Note, Reading
from .options import Options
from .wording import quoted

_AXIS = {key: position for position, key in enumerate(labels.TARGETS)}
_CLASSES, _BUILT = slice(len(land.KEYS)), _AXIS[land.BUILT]


class Outcome(NamedTuple):
    settings: dict[str, Any]
    warnings: list[Note]


def nomenclature(reading: Reading) -> str:
    subtotals = _subtotals(reading)
    return labels.nomenclature([label for label in reading.labels if label not in subtotals])


def _subtotals(reading: Reading) -> list[str]:
    """The labels whose area is the sum of finer ones in the same file."""
    area_ha = {
        a.labels[0]: a.area_ha
        for a in reading.amounts
        if reading.kind == "areas" and not reading.from_map
    }
    unknown = [label for label in area_ha if not labels.recognise(label)]
    parts = {f: [label for label in area_ha if labels.contains(f, label)] for f in unknown}
    return [
        family
        for family, under in parts.items()
        if under
        for leaves_ha in [sum(area_ha[label] for label in under if not parts.get(label))]
        if abs(leaves_ha - area_ha[family]) <= max(len(under) / 2, leaves_ha / 200)
    ]


def is_whole(reading: Reading, options: Options) -> bool:
    """Whether the file describes the whole territory, so that the classes it omits become 0.

    Unless the user says, a map or a file in another nomenclature than ALDO's classes does.
    """
    other = reading.from_map or bool(options.nomenclature) or nomenclature(reading) != "classes"
    return other if options.whole is None else options.whole


def known_shares(reading: Reading, options: Options) -> dict[str, dict[str, float]]:
    """For each label that is known, the classes that it goes to, with the share of each.

    The user's mapping comes before the nomenclature's.
    """
    chosen = {labels.identity(label): shares for label, shares in options.mapping.items()}
    system = "other" if reading.from_map or options.nomenclature else nomenclature(reading)
    shares = {}
    for label in reading.labels:
        if mapped := chosen.get(labels.identity(label)):
            shares[label] = mapped
        elif options.nomenclature == "oso":
            shares[label] = {key: 1.0} if (key := nomenclatures.OSO.get(label)) else {}
        elif options.nomenclature == "ocsge":
            shares[label] = nomenclatures.ocs_ge(label, reading.cropland_share)
        elif options.nomenclature == "clc44":
            shares[label] = (
                {land.CORINE_GROUPS[c]: 1.0} if (c := nomenclatures.CLC44.get(label)) else {}
            )
        elif key := labels.target(label, "corine" if options.nomenclature == "clc" else system):
            shares[label] = {key: 1.0}
    return {label: found for label, found in shares.items() if found}


def suggestions(reading: Reading, options: Options) -> dict[str, dict[str, float]]:
    """For each label that has no class yet, the one that its words suggest, if any."""
    known = {*known_shares(reading, options), *_subtotals(reading)}
    return {
        label: nomenclatures.suggestion(label, reading.cropland_share)
        for label in reading.labels
        if label not in known and reading.kind != "land_take"
    }


def _unknown(reading: Reading, options: Options) -> list[Problem]:
    unknown, rows = suggestions(reading, options), reading.labels
    coarse = "Il faut les codes Corine à trois chiffres (niveau 3), comme 211 ou 311."
    if unknown and all(map(labels.is_coarse, unknown)):
        return [
            Problem(
                "mapping",
                f"{quoted(list(unknown))} : ces postes mêlent plusieurs classes. {coarse}",
            )
        ]

    if (
        unknown
        and options.nomenclature not in (None, "clc")
        and unknown.keys() <= land.CORINE_GROUPS.keys()
    ):
        message = (
            f"{quoted(list(unknown))} ne sont pas de cette nomenclature. Ce sont des codes de "
            "Corine Land Cover : est-ce la bonne ?"
        )
        return [Problem("nomenclature", message)]

    def advice(label: str, shares: dict[str, float]) -> str:
        if re.fullmatch("[1-5][1-4]?", label):
            return f" Si c’est OSO, indiquez cette nomenclature. Si c’est Corine : {coarse.lower()}"
        names = listing([f"{labels.TARGETS[key]} ({key})" for key in shares])
        return f" Suggestion : {names}." if shares else ""

    return [
        Problem(
            "mapping" if reading.from_map else f"ligne {rows[label]}",
            f"Libellé inconnu : {quote(label)}. Associez-le à une classe.{advice(label, shares)}",
        )
        for label, shares in unknown.items()
    ]


def _land_take(reading: Reading, options: Options) -> Outcome:
    plausibility.of_land_take(reading, options)
    years, total_ha = sorted(reading.labels), sum(amount.area_ha for amount in reading.amounts)
    plausibility.of_changes(reading, options, total_ha)
    message = (
        f"Moyenne des années {years[0]} à {years[-1]} : {short(total_ha)} ha d’espaces naturels, "
        f"agricoles et forestiers consommés en {counted(len(years), 'an')}."
    )
    notes = [*reading.warnings, Note(code="land_take_period", message=message)]
    return Outcome({"land_take_ha_per_year": _tidy(total_ha / len(years))}, notes)


def interpret(reading: Reading, options: Options) -> Outcome:
    if reading.kind == "land_take":
        return _land_take(reading, options)
    shares, problems = known_shares(reading, options), _unknown(reading, options)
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
    if options.nomenclature == "ocsge" and any(
        len(shares[x]) > 1 for x in shares.keys() - options.mapping.keys()
    ):
        whose = "du territoire" if reading.class_ha else "de la France, faute de territoire"
        message = (
            f"L’OCS GE ne distingue pas cultures et prairies : {percent(reading.cropland_share)} "
            f"des herbacées agricoles sont comptées en cultures, selon la proportion {whose}."
        )
        warnings.append(Note(code="farmed_grass_split", message=message))
    if subtotals := [label for label in _subtotals(reading) if label not in shares]:
        message = f"Sous-totaux non comptés, puisque leurs classes le sont : {quoted(subtotals)}."
        warnings.append(Note(code="subtotals_ignored", message=message))
    if reading.kind == "areas":
        land_ha = float(totals.sum() - totals[_AXIS["hedgerows"]])
        named = {key: float(totals[n]) for key, n in _AXIS.items() if given[n]}
        warnings += plausibility.of_areas(reading, options, named, land_ha, whole=whole)
        settings = _areas(totals, given, whole, options, warnings)
    else:
        plausibility.of_changes(reading, options, float(totals.sum() - totals.trace()))
        settings = _changes(totals / (years or 1), given, whole, options, warnings)
    Settings.parse(settings)
    return Outcome(settings, warnings)


def _totals(reading: Reading, shares: dict[str, dict[str, float]]) -> tuple[Array, Array]:
    """Two arrays by class or, for changes, by origin × target class.

    The first has the file's hectares. The second has 1 where the file gives a figure, even 0.
    """
    dimensions = 1 if reading.kind == "areas" else 2
    totals, given = np.zeros((2, *[len(_AXIS)] * dimensions))
    for amount in reading.amounts:
        if len(amount.labels) != dimensions:
            raise InvalidInput.at("file", "Import altéré : choisissez le fichier à nouveau.")
        if not all(label in shares for label in amount.labels):
            continue  # a subtotal
        stays = dimensions == 2 and amount.labels[0] == amount.labels[1]
        for parts in product(*(shares[label].items() for label in amount.labels)):
            # Land that keeps its label changes no class, even if the label is split.
            position = tuple(_AXIS[parts[0][0] if stays else key] for key, _ in parts)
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


def _tidy(value: float) -> float:
    """Drops the noise of binary arithmetic, as a spreadsheet does."""
    return float(f"{value:.15g}")


def _areas(
    totals: Array, given: Array, whole: bool, options: Options, warnings: list[Note]
) -> dict[str, Any]:
    warnings += _split_built(totals, given, options.sealed_share)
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
    warnings += _split_built(totals, given, share)
    if totals[_BUILT].any():
        message = f"Les sols qui cessent d’être bâtis étaient, pour nous, imperméabilisés à {percent(share, 2)}."
        warnings.append(Note(code="built_left", message=message))
    # Land that stops being built is shared between sealed and grass. The shares add up to 1 under
    # either method, so that the user's hectares are counted once.
    totals[[land.SEALED, land.GRASS]] += np.outer([share, 1 - share], totals[_BUILT])
    given[[land.SEALED, land.GRASS]] += given[_BUILT]
    counted = totals[_CLASSES, _CLASSES] * CORRECTED.counted_changes
    if (dropped_ha := read_ha - counted.sum()) >= 0.005:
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
