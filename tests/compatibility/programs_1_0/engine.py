from dataclasses import replace

import numpy as np

from inventory.comparison.ranking import Nation
from inventory.engine import areas, indicators, land, terms
from inventory.engine.assumptions import Assumptions
from inventory.engine.balance import Balance, balance as balance_from, compute
from inventory.engine.grid import inventory as grid
from inventory.engine.grid.codes import CLASSES, USES
from inventory.engine.methods import METHODS
from inventory.engine.plans import alerts
from inventory.engine.plans.effects import Effect, effect
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.site import Site
from inventory.engine.units import Unit, Units, change_matrix, stack
from refdata.catalog import catalog
from refdata.download import SourceFile

from .common import ANNONAY, RENNES, balance, refusal

_UNITS = """codes names soil_zones population total_area_ha borrowed_cover described cover_ha
unclassified_ha cover_changes_ha_per_year hedgerows_ha soil_tc_per_ha biomass_tc_per_ha inventory_ha
own_forests greco_weights harvest_m3_per_year harvest_shares"""
_ASSUMPTIONS = """units references settings campaign extent_ha area_ha hedgerows_ha inventory_ha
changes_ha_per_year practices_ha agroforestry_ha agroforestry_tc_per_ha soil_tc_per_ha
biomass_tc_per_ha hedgerow_tc_per_ha litter_tc_per_ha forests national_poplar harvest_m3_per_year"""
_BALANCE = """assumptions stock_tc_per_ha land_stock_tc hedgerow_stock_tc agroforestry_stock_tc
wood_stock_tc conversion_tc_per_ha n2o_tco2e_per_ha growth_tco2e_per_year practice_tco2e_per_year
land_flow_tco2e_per_year wood_flow_tco2e_per_year"""


def _rebuilt(cls, names, model, **changed):
    """Copies of `model` with some fields changed, made in each way that a program could."""
    given = {name: getattr(model, name) for name in names.split()} | changed
    values, pairs = list(given.values()), list(given.items())
    return [
        cls(*values),
        cls(**given),
        cls(*values[:-1], **dict(pairs[-1:])),
        replace(model, **changed),
    ]


def _totals(found):
    return [found.stock_tc, found.flow_tco2e_per_year]


def _filled(matrices):
    return [[*place, matrices[tuple(place)]] for place in np.argwhere(matrices).tolist()]


def units_are_built():
    given = balance(ANNONAY, RENNES).assumptions
    changes = 2 * given.units.cover_changes_ha_per_year
    changes[0, land.INDEX["wetland"], land.SEALED] = 7
    soils = given.units.soil_tc_per_ha + np.array([[1], [5]])
    copies = _rebuilt(
        Units, _UNITS, given.units, cover_changes_ha_per_year=changes, soil_tc_per_ha=soils
    )
    return [
        [
            np.array_equal(units.cover_changes_ha_per_year, changes),
            units.take([1]).soil_zones,
            _totals(compute(units, given.references, given.settings)),
        ]
        for units in copies
    ]


def assumptions_are_built():
    given = balance(ANNONAY, RENNES).assumptions
    changes = 3 * given.changes_ha_per_year
    copies = _rebuilt(Assumptions, _ASSUMPTIONS, given, changes_ha_per_year=changes)
    return [_totals(balance_from(copy)) for copy in copies]


def a_balance_is_built():
    found = balance(ANNONAY, RENNES)
    copies = _rebuilt(Balance, _BALANCE, found, conversion_tc_per_ha=2 * found.conversion_tc_per_ha)
    return [[c.conversion_tc_per_ha.sum(), c.n2o_tco2e_per_ha.sum(), _totals(c)] for c in copies]


def faulty_calls_are_refused():
    return [
        refusal(lambda: Units(soil_zones=[])),
        refusal(lambda: Assumptions(changes_ha_per_year=np.zeros((1, 14, 14)))),
        refusal(lambda: Balance(conversion_tc_per_ha=None)),
        refusal(lambda: Effect({}, 1, "", "", False, None, None, "a", caution="b")),
        refusal(lambda: Effect({}, 1, "", "", False, None, None, "a", {}, "more")),
    ]


def an_effect_is_built():
    made = [
        Effect({}, 2.0, "source", "cropland", True, None, None, "prudence"),
        Effect({}, 2.0, "source", "cropland", True, None, None, "prudence", {"a": 1}),
        Effect({}, 2.0, "source", "cropland", True, None, None, "prudence", details={"a": 1}),
    ]
    return [[one.amount, one.land, one.held, one.caution, one.details] for one in made]


def a_nation_is_built():
    places = list(catalog("starter").places.values())[:2]
    values, warnings = {"stock_tc": np.array([1.0, 2.0])}, [[], ["land_cover_missing"]]
    made = Nation(places, values, warnings), Nation(places, warnings=warnings, values=values)
    return [[[p.code for p in one.places], one.values, one.warnings] for one in made]


def a_grid_model_is_built_and_followed():
    def waves(*shape):
        return 2 + np.sin(np.arange(np.prod(shape))).reshape(shape)

    pools, years = len(terms.POOLS), 4
    rules = waves(3, pools, len(CLASSES), *grid.TRAITS[:2])
    model = grid.Model(2010, rules, waves(years, pools, len(CLASSES)), waves(2, 1, 3))
    uses = (np.arange(12) + np.arange(years)[:, None] // 2) % len(USES)
    cells = grid.Cells(uses.astype(np.uint8), np.arange(12, dtype=np.uint16) * 5, np.zeros(12, int))
    return grid.follow(cells, model).sum(axis=(0, 2, 3))


def a_unit_is_built():
    references = catalog("starter").references
    figures = {
        "soil": references.row("soil_by_zone", "2_1"),
        "cover_changes": {f"cropland/{land.BUILT}": 4, f"{land.BUILT}/wetland": 1},
    }
    unit = Unit("1", "Essai", "84", "2_1", 100, 50.0, figures, True, True)
    units = stack([unit], references)
    return [unit[:6], unit[7:9], units.described, _filled(units.cover_changes_ha_per_year)]


def a_source_file_is_built():
    file = SourceFile("a/b.csv", "00")
    return [file[0], file[1], file.name, file.matches(b"")]


def published_changes_are_read():
    changes = catalog("starter").units.cover_changes_ha_per_year
    # Later editions no longer keep the changes within one class, which move no carbon.
    return _filled(changes * ~np.eye(len(land.KEYS), dtype=bool))


def matrices_of_changes_are_made():
    published = {f"cropland/{land.BUILT}": 10, f"{land.BUILT}/vineyard": 2, "wetland/orchard": 1}
    matrix = change_matrix(published | {f"cropland/{land.UNCLASSIFIED}": 5})
    by_method = [_filled(areas.default_changes(matrix, 0.7, m)) for m in METHODS.values()]
    return [_filled(matrix), by_method]


def rates_and_indicators_are_read():
    found = balance(ANNONAY, RENNES)
    pair = slice(None), land.BROADLEAF, land.SEALED
    rates = found.conversion_tc_per_ha[pair], found.n2o_tco2e_per_ha[pair]
    return [rates, indicators.by_unit(found)]


def land_take_is_followed():
    usual = balance(ANNONAY).assumptions.changes_ha_per_year[0]
    # Later engines corrected one thing here: soil no longer gains carbon by becoming a lawn.
    no_lawns = [
        {"from": land.KEYS[origin], "to": "artificial_grass", "value": 0.0}
        for origin in np.flatnonzero(usual[:, land.GRASS])
    ]
    series = Site(balance(ANNONAY, changes_ha_per_year=no_lawns), "exponential", 3).land_take_tco2e
    return [series[0], series.sum()]


def levers_have_alerts_outside_a_plan():
    spared = {"kind": "conversion", "from": "wetland", "to": "cropland", "avoided": True}
    given = Plan.parse({"levers": [spared | {"start": 2027, "end": 2027, "area_ha": 1}]}).levers
    site = Site(balance(ANNONAY), "exponential", 24)
    found = alerts.alerts(given, [effect(lever, site) for lever in given], site)
    return [alert["code"] for alert in found]
