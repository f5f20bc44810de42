"""Warnings: each has a stable code, a finding in French, and advice on what to do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from . import areas, land, land_take
from ._ordering import in_order
from ._scopes import differs, with_all
from ._sources import SOURCES
from .arrays import Mask
from .assumptions import Assumptions, overlay
from .balance import Balance
from .french import listing, number, percent, sentences
from .land import FOREST
from .result import Alert as Alert, alert

MISMATCH_SHARE = UNCLASSIFIED_SHARE = 0.10
AREA_MOVED_SHARE = _UNSURVEYED_SHARE = 0.05


def data_gaps(given: Assumptions) -> dict[str, Mask]:
    """The units whose published data is doubtful and has not been mended, by the warning's code."""
    units = given.units
    published_ha = units.cover_ha.sum(axis=1) + units.unclassified_ha
    classified_ha = given.area_ha.sum(axis=1)
    tolerance_ha = MISMATCH_SHARE * units.total_area_ha
    mismatch = np.abs(published_ha - units.total_area_ha) > tolerance_ha
    mismatch &= given.references.rules.cover_fills_area
    if any(a.areas_ha for a in (given.settings, *given.settings.members.values())):
        mismatch &= (
            np.abs(classified_ha + units.unclassified_ha - units.total_area_ha) > tolerance_ha
        )
    bare_ha = np.minimum(units.unclassified_ha, published_ha - classified_ha)
    bare = bare_ha > UNCLASSIFIED_SHARE * published_ha
    if units.are_communes:  # one rocky commune says little of a territory
        bare[:] = bare_ha.sum() > UNCLASSIFIED_SHARE * published_ha.sum()
    unharvested = ~given.harvest_m3_per_year.any(axis=1) & ~units.harvest_m3_per_year.any(axis=1)
    return {
        "land_cover_missing": np.isnan(classified_ha),
        "land_cover_mismatch": (mismatch | units.borrowed_cover) & ~units.described,
        "harvest_missing": unharvested & units.inventory_ha.any(axis=1),
        "unclassified_land": bare,
    }


def alerts(base: Assumptions, given: Assumptions) -> list[Alert]:
    units = given.units
    found = [*_estimates(given), *_unsurveyed(given)]
    for code, mask in data_gaps(given).items():
        if mask.any():
            found.append(_gap(code, given, mask))
            if not units.are_communes:
                found[-1]["territories"] = list(units.codes[mask])
    if given.settings.members:  # their figures are checked member by member
        found += _emissions_gap(given)
        base = replace(base, settings=base.settings.model_copy(update={"members": {}}))
        given = overlay(base)
    return found if given is base else [*found, *alerts_on_entries(base, given)]


def alerts_on_entries(base: Assumptions, given: Assumptions) -> list[Alert]:
    own = _described(given) if given.units.described.any() else _area_alerts(base, given)
    return [*own, *_excesses(base, given)]


def _emissions_gap(given: Assumptions) -> Iterator[Alert]:
    members, codes = given.settings.members, given.units.member_codes
    lacking = [c for c in codes if c not in members or members[c].emissions_tco2e_per_year is None]
    if 0 < len(lacking) < len(codes):
        yield alert(
            "emissions_incomplete",
            f"Les émissions manquent pour {listing(list(map(given.units.member_name, lacking)))} : la part "
            "que compense la séquestration n’est pas calculée pour l’ensemble.",
            "Saisissez celles de chaque membre.",
        )


def artefacts(result: Balance) -> list[Alert]:
    rules = result.assumptions.references.rules
    booked = result.assumptions.changes.by_pair(result.change_tco2e_per_ha)
    if (gain := float(booked[land_take.PAIRS].sum())) < 0.5:
        return []
    finding = f"L’artificialisation semble stocker {number(gain)} tCO₂e par an. {land_take.ARTEFACT_CAUSE}"
    return [alert("artificialisation_gains", finding, land_take.artefact_advice(rules))]


def estimated_share(given: Assumptions) -> float:
    """The share of the territory whose land cover is shared out rather than measured or entered."""
    if not given.estimated_ha.any():
        return 0.0
    estimated_ha = given.estimated_ha[~with_all(given.scopes, "areas_ha", land.KEYS)]
    return min(float(estimated_ha.sum() / given.extent_ha.sum()), 1.0)


def _estimates(given: Assumptions) -> Iterator[Alert]:
    if share := estimated_share(given):
        part = "moins de 1\u00a0%" if share < 0.01 else percent(share)
        where = "tout le territoire" if share > 1 - 1e-9 else f"{part} du territoire"
        cautions = given.references.rules.cautions
        yield alert(
            "areas_estimated",
            sentences(
                f"Les surfaces sont estimées sur {where} : {cautions.why_areas_are_estimated}.",
                cautions.error_on_one_commune if given.units.commune_count == 1 else "",
            ),
            "Importez vos propres surfaces dans une étude pour les remplacer.",
        )
    elif given.estimated_ha.any() and (
        given.estimated_ha[~with_all(given.scopes, "forest_inventory_ha", land.FORESTS)].any()
    ):
        yield alert(
            "areas_estimated",
            "Les surfaces locales remplacent celles qui étaient estimées, mais les surfaces "
            "d’inventaire des forêts, qui font leur séquestration, le sont encore.",
            "Saisissez-les aussi.",
        )


def _unsurveyed(given: Assumptions) -> Iterator[Alert]:
    if not given.is_unsurveyed.any():
        return
    forest_ha = given.area_ha[:, FOREST]
    is_bare = given.is_unsurveyed[:, None] & (given.biomass_tc_per_ha[:, FOREST] == 0)
    if (bare_ha := forest_ha[is_bare].sum()) >= max(1, _UNSURVEYED_SHARE * forest_ha.sum()):
        yield alert(
            "forest_without_biomass",
            f"L’inventaire ne décrit pas {number(bare_ha)} ha de forêts : comme dans l’outil de "
            "l’ADEME, ils comptent sans biomasse, et le stock est sous-estimé.",
            "Saisissez leurs surfaces ou leur biomasse dans une étude.",
        )


def _gap(code: str, given: Assumptions, mask: Mask) -> Alert:
    """The warning for one of the codes of `data_gaps`."""
    units = given.units
    names, alone = listing(list(units.names[mask])), len(units) == 1
    names = "ce territoire" if units.are_communes else names
    if code == "land_cover_missing":
        stock = "n’est pas disponible" if mask.all() else "est une somme partielle"
        return alert(
            code,
            f"La source ne donne pas l’occupation des sols pour {names} : le stock {stock}. "
            "Les flux restent valables.",
            "Saisissez les surfaces des 14 classes dans une étude.",
        )
    if code == "land_cover_mismatch":
        cause = "s’écarte de plus de 10 % de la superficie ou est celle d’un autre territoire"
        if alone and units.borrowed_cover[0]:
            cause = "est celle d’un autre territoire, comme peuvent l’être ses changements"
        elif alone:
            covered = number(float(units.cover_ha.sum() + units.unclassified_ha.sum()))
            cause = (
                f"couvre {covered} ha pour une superficie de {number(units.total_area_ha[0])} ha"
            )
        return alert(
            code,
            f"L’occupation des sols publiée pour {names} {cause}.",
            "Saisissez vos propres surfaces dans une étude avant de publier ces chiffres.",
        )
    if code == "harvest_missing":
        return alert(
            code,
            f"La récolte de bois publiée pour {names} est nulle malgré la présence de forêts.",
            "Saisissez-la, ou choisissez un inventaire forestier plus récent, qui l’estime.",
        )
    return alert(
        code,
        "Plus de 10 % des sols (roches, sables, glaciers, zones brûlées) sont hors classe pour "
        f"{names} et comptés sans carbone.",
        "S’ils sont végétalisés, saisissez vos surfaces.",
    )


def _area_alerts(base: Assumptions, given: Assumptions) -> Iterator[Alert]:
    before, after = areas.total(base.area_ha), areas.total(given.area_ha)
    moved = differs(after, before)[FOREST] & ~np.isnan(before[FOREST])
    stale = [
        land.LABELS[key].lower()
        for key, changed in zip(land.FORESTS, moved, strict=True)
        if changed and key not in given.settings.forest_inventory_ha
    ]
    if stale:
        yield alert(
            "forest_areas_differ",
            f"La surface de forêt a été modifiée ({listing(stale)}), mais pas sa surface "
            "d’inventaire : le stock change, pas la séquestration.",
            "Reportez-la si elle vaut aussi pour l’inventaire.",
        )
    if abs(after.sum() - before.sum()) > AREA_MOVED_SHARE * before.sum() > 0:
        yield alert(
            "area_total_changed",
            f"Les surfaces locales totalisent {number(after.sum())} ha contre {number(before.sum())} ha "
            f"par défaut, soit un écart de {percent(abs(after.sum() / before.sum() - 1))}.",
            "Vérifiez l’unité, et qu’une surface ajoutée à une classe est retirée d’une autre.",
        )


def _described(given: Assumptions) -> Iterator[Alert]:
    settings = given.settings
    absent = [land.LABELS[key].lower() for key in land.KEYS if key not in settings.areas_ha]
    if not settings.changes_ha_per_year:
        absent.append("changements d’occupation")
    if absent:
        yield alert(
            "described_territory_incomplete",
            "Ce territoire n’a pas de données par défaut. Sont comptés pour 0 faute de saisie : "
            f"{listing(absent, most=15)}.",
            "Saisissez-les, ou saisissez 0 pour confirmer.",
        )


def _excesses(base: Assumptions, given: Assumptions) -> Iterator[Alert]:
    """Each source's doubts on its own entries."""
    known_ha = np.nansum(areas.total(given.area_ha))
    room_ha = max(given.extent_ha.sum(), known_ha, base.inventory_ha.sum()) + 1e-6
    for source in SOURCES:
        for subject, claimed in source.claimed_ha(given).items():
            if claimed.sum() > room_ha:
                yield alert(
                    "area_exceeds_territory",
                    f"{subject} couvrent {number(claimed.sum())} ha, plus que tout le territoire "
                    f"({number(room_ha)} ha).",
                    "Vérifiez l’unité.",
                )
    found = (each for source in SOURCES for each in source.warnings(base, given, room_ha))
    gravest = "area_exceeds_territory", "practice_exceeds_land"
    yield from in_order(found, gravest, lambda warning: warning["code"])
