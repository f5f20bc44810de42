"""Turns hectares by label into settings."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import land
from inventory.engine.french import listing, percent, short
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem, quote

from . import by_class, headers, labels, nomenclatures, plausibility
from .account import left_out
from .amounts import Amount, Note, Reading
from .options import Options
from .wording import quoted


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
    if reading.is_one_class or not reading.amounts:
        return bool(options.whole and reading.amounts)
    other = reading.from_map or bool(options.nomenclature) or nomenclature(reading) != "classes"
    return other if options.whole is None else options.whole


def known_shares(reading: Reading, options: Options) -> dict[str, dict[str, float]]:
    """The classes that each known label goes to, with the share of each.

    The user's mapping comes before the nomenclature's.
    """
    chosen = {labels.identity(label): shares for label, shares in options.mapping.items()}
    system = "other" if reading.from_map or options.nomenclature else nomenclature(reading)
    system = "corine" if options.nomenclature == "clc" else system

    def shares_of(label: str) -> dict[str, float]:
        # Release 2.0 took the spaces out of a map's labels, so scripts' mappings may lack them.
        spellings = [label, label.replace(" ", "")] if reading.from_map else [label]
        if mapped := next(filter(None, (chosen.get(labels.identity(x)) for x in spellings)), None):
            return _with_families_split(mapped, reading)
        if label == options.land_class and label in labels.TARGETS:
            return {label: 1.0}
        if key := nomenclatures.class_of_code(label, options.nomenclature) or labels.target(
            label, system
        ):
            return {key: 1.0}
        if options.nomenclature == "ocsge" and (
            found := nomenclatures.ocs_ge(label, reading.cropland_share)
        ):
            return found
        return _family_shares(label, reading)

    return {label: shares for label in reading.labels if (shares := shares_of(label))}


def _with_families_split(shares: dict[str, float], reading: Reading) -> dict[str, float]:
    """Shares with each family split as the territory's classes are. Empty if the territory lacks a family."""
    split: dict[str, float] = defaultdict(float)
    for key, share in shares.items():
        parts = (
            {key: 1.0} if key in labels.TARGETS else _as_the_territory(labels.family(key), reading)
        )
        if not parts:
            return {}
        for member, part in parts.items():
            split[member] += share * part
    return dict(split)


def _as_the_territory(keys: tuple[str, ...], reading: Reading) -> dict[str, float]:
    family_ha = sum(reading.class_ha.get(key, 0) for key in keys)
    return {key: reading.class_ha[key] / family_ha for key in keys if family_ha}


def _family_shares(label: str, reading: Reading) -> dict[str, float]:
    """Splits a family's label as the territory's classes are. Empty if the file also lists one of them."""
    keys = labels.family(label)
    if not keys or (
        reading.kind == "areas" and any(labels.contains(label, other) for other in reading.labels)
    ):
        return {}
    if reading.kind == "changes" and "artificial_sealed" in keys:
        return {land.BUILT: 1.0}
    return _as_the_territory(keys, reading)


def suggestions(reading: Reading, options: Options) -> dict[str, dict[str, float]]:
    """The class that its words suggest, if any, for each label that has none yet.

    OCS GE's codes suggest their classes only if the whole file may be in that nomenclature.
    """
    known = {*known_shares(reading, options), *_subtotals(reading)}
    unknown = [
        label for label in reading.labels if label not in known and reading.kind != "land_take"
    ]
    is_ocs_ge = options.nomenclature is None and all(
        map(nomenclatures.is_of_ocs_ge, reading.labels)
    )

    def suggested(label: str) -> dict[str, float]:
        if is_ocs_ge:
            return nomenclatures.suggestion(label, reading.cropland_share)
        if any(labels.contains(label, other) for other in reading.labels):
            return {}
        return {key: 1.0} if (key := nomenclatures.hinted(label)) else {}

    return {label: suggested(label) for label in unknown}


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
        if re.fullmatch("[1-5][1-4]?", label) and options.nomenclature != "other":
            return f" Si c’est OSO, indiquez cette nomenclature. Si c’est Corine : {coarse.lower()}"
        names = listing([f"{labels.TARGETS[key]} ({key})" for key in shares])
        return f" Suggestion : {names}." if shares else ""

    def fault(label: str, shares: dict[str, float]) -> str:
        if labels.family(label) and any(labels.contains(label, other) for other in rows):
            return (
                f"{quote(label)} figure à côté d’une de ses classes. Si cette ligne la comprend, laissez "
                f"l’une des deux de côté ({labels.IGNORED}) ; sinon, associez-la à une classe."
            )
        return f"Libellé inconnu : {quote(label)}. Associez-le à une classe.{advice(label, shares)}"

    return [
        Problem("mapping" if reading.from_map else f"ligne {rows[label]}", fault(label, shares))
        for label, shares in unknown.items()
    ]


_NO_PERIOD = Problem(
    "years",
    "L’en-tête ne dit pas la période. Indiquez sa durée en années (1 si les surfaces sont "
    "annuelles), ou écrivez « ha/an » ou « 2012-2018 » dans l’en-tête.",
)


def period_of(reading: Reading) -> str:
    """The period of a series of land take, such as "2015-2024". Empty if the file names no year."""
    dates = sorted({year for label in reading.labels for year in headers.years_in(label)})
    return "-".join(map(str, dict.fromkeys(dates[:1] + dates[-1:])))


def _land_take(reading: Reading, options: Options) -> Outcome:
    if not (years := reading.years or options.years):
        raise InvalidInput([_NO_PERIOD])
    total_ha = sum(amount.area_ha for amount in reading.amounts)
    plausibility.of_land_take(reading, options)
    plausibility.of_changes(reading, options, total_ha)
    period = period_of(reading).replace("-", " à ")
    message = (
        f"Moyenne{f' des années {period}' if period else ''} : {short(total_ha)} ha d’espaces naturels, "
        f"agricoles et forestiers consommés en {short(years)} an{'s' if years >= 2 else ''}."
    )
    notes = [*reading.warnings, Note(code="land_take_period", message=message)]
    return Outcome({"land_take_ha_per_year": by_class.tidy(total_ha / years)}, notes)


def interpret(reading: Reading, options: Options) -> Outcome:
    if reading.kind == "land_take":
        return _land_take(reading, options)
    shares, problems = known_shares(reading, options), _unknown(reading, options)
    years, whole = options.years or reading.years, is_whole(reading, options)
    if reading.kind == "changes" and not years:
        problems.append(_NO_PERIOD)
    if whole:
        # A spreadsheet's error may have come through as an empty cell.
        message = "La surface de {} est vide ou en erreur : saisissez 0, ou retirez la ligne."
        problems += [
            Problem(f"ligne {row}", message.format(quote(label)))
            for label, row in reading.blanks.items()
        ]
    if problems:
        raise InvalidInput(problems)
    reading = by_class.less_parts(reading, shares)
    totals, given = (
        found.T if options.reverse else found for found in by_class.added_up(reading, shares)
    )
    warnings = [*reading.warnings, *_on_labels(reading, options, shares)]
    if reading.kind == "areas":
        land_ha = float(totals.sum() - totals[by_class.AXIS["hedgerows"]])
        named = {key: float(totals[n]) for key, n in by_class.AXIS.items() if given[n]}
        warnings += (
            plausibility.of_areas(reading, options, named, land_ha, whole=whole) if named else ()
        )
        unknown = _withheld_classes(reading, options) - named.keys()
        settings = by_class.as_areas(totals, given, whole, unknown, options, warnings)
        settings = _with_hedges(settings, reading, options)
    else:
        plausibility.of_changes(reading, options, float(totals.sum() - totals.trace()))
        settings = by_class.as_changes(totals, given, years or 1, whole, options, warnings)
    Settings.parse(settings)
    return Outcome(settings, warnings)


def _on_labels(
    reading: Reading, options: Options, shares: dict[str, dict[str, float]]
) -> Iterator[Note]:
    own = {labels.identity(label) for label in options.mapping}
    split = [x for x in shares if len(shares[x]) > 1 and labels.identity(x) not in own]
    if families := list(filter(labels.family, split)):
        families = [land.FAMILIES.get(label, label) for label in families]
        message = f"{quoted(families)} : ces surfaces sont réparties entre leurs classes comme celles du territoire."
        yield Note(code="families_split", message=message)
    if len(split) > len(families):
        whose = "du territoire" if reading.class_ha else "de la France, faute de territoire"
        message = (
            f"L’OCS GE ne distingue pas cultures et prairies : {percent(reading.cropland_share)} "
            f"des herbacées agricoles sont comptées en cultures, selon la proportion {whose}."
        )
        yield Note(code="farmed_grass_split", message=message)
    if subtotals := [label for label in _subtotals(reading) if label not in shares]:
        message = f"Sous-totaux non comptés, puisque leurs classes le sont : {quoted(subtotals)}."
        area_ha = sum(a.area_ha for a in reading.amounts if a.labels[0] in subtotals)
        yield left_out("subtotals_ignored", message, area_ha)
    if ignored := [label for label in shares if labels.IGNORED in shares[label]]:
        kept = (
            np.prod([1 - shares.get(x, {}).get(labels.IGNORED, 0) for x in a.labels])
            for a in reading.amounts
        )
        area_ha = sum(
            a.area_ha * (1 - float(share)) for a, share in zip(reading.amounts, kept, strict=True)
        )
        yield left_out(
            "labels_ignored", f"Laissé de côté, à votre demande : {quoted(ignored)}.", area_ha
        )


def _withheld_classes(reading: Reading, options: Options) -> set[str]:
    """The classes that the file names, but with secret figures alone."""
    amounts = [Amount(labels=[label], area_ha=0, row=0) for label in reading.withheld]
    shares = known_shares(reading.model_copy(update={"amounts": amounts}), options)
    keys = {key for own in shares.values() for key in own}
    return keys | {"artificial_sealed", "artificial_grass"} if land.BUILT in keys else keys


def _with_hedges(settings: dict[str, Any], reading: Reading, options: Options) -> dict[str, Any]:
    if reading.hedgerows_km is None:
        return settings
    plausibility.of_hedges(reading, options)
    if "hedgerows" in settings["areas_ha"]:
        message = "Le fichier donne des haies en hectares et d’autres en longueur : laissez les premières de côté."
        raise InvalidInput.at("mapping", message)
    return {k: v for k, v in settings.items() if v} | {
        "hedgerows_km": by_class.tidy(reading.hedgerows_km)
    }
