"""Every EPCI, or every commune, in one table with all its classes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inventory import territories
from inventory.engine import _places, forests, land
from inventory.engine.arrays import Index
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem, quote
from inventory.plumbing import fairness
from refdata import editions
from refdata.catalog import Catalog, Place
from refdata.departments import AREAS, COMMUNE, FRANCE, REGION_OF

from .ranking import MOVING, _not_for_all

EPCI, COMMUNES = "epci", "commune"
LEVELS = EPCI, COMMUNES
_ROWS_AT_ONCE = 1000

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class NationalTable:
    catalog: Catalog
    level: str
    within: str
    # Texts are objects, and None where they do not apply. An unknown figure is NaN.
    columns: Columns

    def __len__(self) -> int:
        return len(self.columns["code"])

    @property
    def title(self) -> str:
        rows = "EPCI" if self.level == EPCI else "Communes"
        return f"{rows} : {self.catalog.name_of(self.within)}"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Plain values, with None for what is unknown. Writing them all is long, so other reads may pass."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            fairness._let_others_pass()
            parts = (column[start : start + _ROWS_AT_ONCE] for column in self.columns.values())
            yield from zip(*map(_plain, parts), strict=True)


def _plain(column: NDArray[Any]) -> list[Any]:
    values = column.astype(object)
    if column.dtype == float:
        values[np.isnan(column)] = None
    return list(values)


def build(level: str, within: str | None, edition: str | None, settings: Settings) -> NationalTable:
    """With no `within`, it has all that the edition holds. With no `edition`, it takes the latest."""
    catalog = territories.edition_for(edition or editions.LATEST, [within] if within else [])
    if problems := list(_problems(catalog, level, within, settings)):
        raise InvalidInput(problems)
    fairness.admit(charged=True)
    within = within or FRANCE
    facts, rows = (_epcis if level == EPCI else _communes)(catalog, within)
    stated, others = _choices(catalog, settings)
    columns = facts | _repeated({"edition": catalog.edition} | stated, len(rows))
    columns |= _figures(catalog, settings, rows) | _repeated(others, len(rows))
    return NationalTable(catalog, level, within, columns)


def _problems(
    catalog: Catalog, level: str, within: str | None, settings: Settings
) -> Iterator[Problem]:
    if level not in LEVELS:
        yield Problem("level", f"{quote(level)} n’est ni « {EPCI} » ni « {COMMUNES} ».")
    elif level == COMMUNES and not catalog.directory:
        yield Problem(
            "edition",
            f"L’édition {catalog.edition} n’a pas de chiffres par commune. Prenez-en une qui en a, comme "
            f"{editions.DEFAULT_BY_COMMUNE.code}.",
        )
    if within and "," in within:
        yield Problem("within", "Donnez un seul territoire.")
    elif within and (fault := territories._fault(catalog, within, set())):
        yield Problem("within", fault)
    yield from _not_for_all(name for name in settings.as_json() if name != "sensitivity_percent")
    try:
        forests.check_campaign(catalog.references, settings)
    except InvalidInput as error:
        yield from error.problems


def _texts(values: list[Any]) -> NDArray[np.object_]:
    return np.array(values, object)


def _facts(codes: list[str], names: list[str], epcis: list[str], departments: list[str]) -> Columns:
    return {
        "code": _texts(codes),
        "name": _texts(names),
        "epci": _texts([code or None for code in epcis]),
        "department": _texts([f"dep-{code}" for code in departments]),
        "region": _texts([f"reg-{REGION_OF[code]}" for code in departments]),
    }


def _communes(catalog: Catalog, within: str) -> tuple[Columns, list[Index]]:
    """What names each row, and the positions of its units."""
    assert catalog.directory
    rows, units = np.sort(catalog.unit_positions([within])), catalog.units
    if catalog.coverage:
        rows = rows[catalog.coverage.held[rows]]
    texts = COMMUNE + units.codes, units.names, catalog.directory.epci, units.departments
    return _facts(*(column[rows].tolist() for column in texts)), list(rows[:, np.newaxis])


def _epcis(catalog: Catalog, within: str) -> tuple[Columns, list[Index]]:
    places = _places_within(catalog, within)
    rows, codes = [catalog.unit_positions([p.code]) for p in places], [p.code for p in places]
    # An EPT lies within the Métropole du Grand Paris, which also has a row.
    epcis = [catalog.directory.epci[own[0]] for own in rows] if catalog.directory else codes
    return _facts(codes, [p.name for p in places], epcis, [p.department for p in places]), rows


def _places_within(catalog: Catalog, within: str) -> list[Place]:
    """The EPCIs that have most of their communes there."""
    places = catalog.places.values()
    if within in AREAS:
        return [place for place in places if within in territories.areas_of(place)]
    is_inside = np.zeros(len(catalog.units), bool)
    is_inside[catalog.unit_positions([within])] = True
    return [p for p in places if is_inside[catalog.unit_positions([p.code])].mean() > 0.5]


def _choices(catalog: Catalog, settings: Settings) -> tuple[dict[str, Any], dict[str, Any]]:
    """The two choices that every table states, then any other that is not left to its default."""
    rules, defaults = catalog.references.rules, catalog.references.default_choices
    chosen, usual = settings.with_defaults(defaults), Settings().with_defaults(defaults)
    campaign = rules.campaign_in_force(chosen.forest_campaign, has_own_figures=not chosen.greco)
    stated = {"forest_campaign": campaign, "wood_approach": chosen.wood_approach}
    others = (name for name in MOVING if name not in stated)
    return stated, {
        n: getattr(chosen, n) for n in others if getattr(chosen, n) != getattr(usual, n)
    }


def _repeated(values: dict[str, Any], count: int) -> Columns:
    return {
        name: np.full(count, value, object if isinstance(value, str) else float)
        for name, value in values.items()
    }


def _figures(catalog: Catalog, settings: Settings, rows: list[Index]) -> Columns:
    # The engine needs a unit, even for a table that has no row.
    members = np.concatenate(rows or [np.zeros(1, np.intp)])
    starts = np.cumsum([0, *map(len, rows[:-1])])
    used, members = np.unique(members, return_inverse=True)
    units = catalog.units if len(used) == len(catalog.units) else catalog.units.take(used)
    with fairness.turn():
        tally, by_class, estimated_share = _places.summed(
            units, catalog.references, settings, members, starts
        )
    figures = {
        "estimated_share": estimated_share,
        "stock_tc": tally.stock_tc,
        "sequestration_tco2e_per_year": tally.flow_tco2e_per_year,
    }
    for row, flows in zip(land.DEPOSIT_ROWS, tally.deposit_tco2e_per_year.T, strict=True):
        figures[f"{row}_tco2e_per_year"] = flows
    for position, key in enumerate(land.KEYS):
        figures |= {f"{key}_{name}": x[:, position] for name, x in by_class._asdict().items()}
    gaps = catalog.coverage.gaps if catalog.coverage else None
    has_none = np.isin(units.codes, [*gaps.landless, *gaps.empty] if gaps else [])
    is_blank = np.logical_and.reduceat(has_none[members], starts)
    sizes = {"population": tally.population.astype(np.int64), "area_ha": tally.area_ha}
    # Adding 0 turns −0 into 0.
    known = {name: np.where(is_blank, np.nan, x + 0.0) for name, x in figures.items()}
    return {name: column[: len(rows)] for name, column in (sizes | known).items()}
