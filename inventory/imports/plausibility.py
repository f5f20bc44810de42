"""Compares a file's total with the territory's area. A large gap usually means a wrong unit."""

from collections.abc import Iterator
from typing import Any

from inventory.engine.french import number, percent, short
from inventory.engine.questions import Question

from . import headers
from .amounts import Note, Reading
from .cells import LENGTH_CHOICES, UNIT_CHOICES
from .options import Options

_TOO_MUCH, _TOO_LITTLE, _CLOSE = 1.5, 0.5, 0.2
_MOST_CHANGED = 0.5  # a share of the territory, over a file's whole period
_MOST_TAKEN_A_YEAR = 0.03  # a share of the territory
_MOST_HEDGE_KM_PER_HA = 0.5  # a hedge every 20 m
_Ways = dict[str, dict[str, Any]]
_ACCEPT: _Ways = {"Ces chiffres sont justes : les garder": {"accept_total": True}}
_PARTIAL: _Ways = {"Il ne porte que certaines classes : garder les autres": {"whole": False}}


def of_areas(
    reading: Reading, options: Options, given: dict[str, float], total_ha: float, *, whole: bool
) -> Iterator[Note]:
    """Asks for the unit, or warns, if a file's areas add up to far more or less than the territory.

    `given` has the hectares of the classes that the file names.
    """
    area_ha = reading.territory_ha
    if not area_ha or reading.from_map:
        return
    usual_ha = sum(reading.class_ha.get(key, 0) for key in given)
    likely = [area_ha, usual_ha] if reading.unit_assumed and usual_ha > 0 else [area_ha]
    # A small total may only mean that the file covers part of the territory. If the file states
    # its unit, we doubt that unit only when km² or thousands of hectares would fit the total.
    factors = (100, 1000) if whole else (100,)
    could_be_most = whole or reading.unit_assumed or usual_ha > _TOO_LITTLE * area_ha
    fits = could_be_most and any(
        abs(total_ha * factor / ha - 1) < _CLOSE for factor in factors for ha in likely
    )
    too_little = total_ha < _TOO_LITTLE * area_ha
    where = "les communes qu’il cite en font" if reading.lacks_communes else "le territoire en fait"
    facts = f"Le fichier totalise {short(total_ha)} ha, et {where} {number(area_ha)}."
    if total_ha > _TOO_MUCH * area_ha or (
        too_little and (fits or (whole and reading.unit_assumed))
    ):
        others = _PARTIAL if whole and too_little else {}
        _ask(reading, options, facts, total_ha, _TOO_MUCH * area_ha, others)
    if total_ha > _TOO_MUCH * area_ha or (too_little and whole):
        message = f"{facts} Vérifiez son unité, et qu’il décrit bien ce territoire, tout entier."
        yield Note(code="total_far_from_area", message=message)


def of_changes(reading: Reading, options: Options, changed_ha: float) -> None:
    if reading.territory_ha and changed_ha > _MOST_CHANGED * reading.territory_ha:
        share = percent(changed_ha / reading.territory_ha)
        facts = f"Le fichier fait changer {number(changed_ha)} ha d’occupation, soit {share} du territoire."
        _ask(reading, options, facts, changed_ha, _MOST_CHANGED * reading.territory_ha, {})


def of_hedges(reading: Reading, options: Options) -> None:
    length_km, area_ha = reading.hedgerows_km or 0, reading.territory_ha
    if (
        area_ha
        and length_km > _MOST_HEDGE_KM_PER_HA * area_ha
        and not (reading.from_map or options.accept_total)
    ):
        message = f"Le fichier donne {number(length_km)} km de haies, pour {number(area_ha)} ha : en quelle unité ?"
        in_metres = {text: way for text, way in LENGTH_CHOICES.items() if way["length_unit"] == "m"}
        raise Question("length_unit", message, in_metres | _ACCEPT)


def of_land_take(reading: Reading, options: Options) -> None:
    series = [amount.area_ha for amount in reading.amounts]
    yearly_ha = sum(series) / (reading.years or options.years or 1)
    share = yearly_ha / reading.territory_ha if reading.territory_ha else 0
    only_grows = len(series) > 1 and series == sorted(series)
    if only_grows and _MOST_TAKEN_A_YEAR < share <= _MOST_CHANGED and not options.accept_total:
        message = (
            f"Le fichier fait consommer {number(yearly_ha)} ha par an, soit {percent(share)} du "
            "territoire, et ses chiffres ne font que croître. Sont-ils cumulés ?"
        )
        raise Question(
            "cumulative", message, {"Ce sont des cumuls": {"cumulative": True}} | _ACCEPT
        )
    if reading.lacks_communes and not options.accept_total:
        missing = next(note for note in reading.warnings if note.code == "communes_missing")
        ways = {"Compter ces communes pour 0": {"accept_total": True}}
        raise Question(
            "accept_total", f"{missing.message} Leur consommation d’espace manquerait.", ways
        )


def _ask(
    reading: Reading, options: Options, facts: str, total_ha: float, most_ha: float, others: _Ways
) -> None:
    """Asks about an unlikely total, and offers the units that bring it within reach without making it vanish."""
    if options.accept_total:
        return
    if reading.from_map:
        raise Question("accept_total", f"{facts} Est-ce juste ?", _ACCEPT)
    least_ha = total_ha if total_ha < most_ha else most_ha / 1e5
    read_in = headers.HECTARES.get(reading.unit or "ha", 1)
    units = {
        text: way
        for text, way in UNIT_CHOICES.items()
        if least_ha < total_ha * headers.HECTARES[way["unit"]] / read_in <= most_ha
    }
    raise Question("unit", f"{facts} Quelle est son unité ?", units | others | _ACCEPT)
