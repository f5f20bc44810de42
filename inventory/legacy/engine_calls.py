"""Translates release 1.0's calls to the engine's constructors into today's arguments.

`dataclasses.replace` makes a mixed call: all of today's fields, plus the former ones to replace.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from inventory.engine.arrays import Array
from inventory.engine.changes import CoverChanges
from inventory.engine.grid.inventory import TRAITS
from inventory.engine.terms import CO2_PER_C
from inventory.engine.units import Profiles

from .arrays import as_rows

# Release 1.0's fields, in its order.
_UNITS = """codes names soil_zones population total_area_ha borrowed_cover described cover_ha
unclassified_ha cover_changes_ha_per_year hedgerows_ha soil_tc_per_ha biomass_tc_per_ha inventory_ha
own_forests greco_weights harvest_m3_per_year harvest_shares"""
_ASSUMPTIONS = """units references settings campaign extent_ha area_ha hedgerows_ha inventory_ha
changes_ha_per_year practices_ha agroforestry_ha agroforestry_tc_per_ha soil_tc_per_ha
biomass_tc_per_ha hedgerow_tc_per_ha litter_tc_per_ha forests national_poplar harvest_m3_per_year"""
_BALANCE = """assumptions stock_tc_per_ha land_stock_tc hedgerow_stock_tc agroforestry_stock_tc
wood_stock_tc conversion_tc_per_ha n2o_tco2e_per_ha growth_tco2e_per_year practice_tco2e_per_year
land_flow_tco2e_per_year wood_flow_tco2e_per_year"""
_EFFECT = "responses amount source land held bounds substitution caution details"


class _Arguments(dict[str, Any]):
    """A call's arguments by name. A faulty call raises TypeError, as Python's own check would."""

    def __init__(self, order: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        names = order.split()
        if len(args) > len(names):
            raise TypeError(f"expected at most {len(names)} arguments, got {len(args)}")
        if repeated := kwargs.keys() & names[: len(args)]:
            raise TypeError(f"got multiple values for argument {min(repeated)!r}")
        super().__init__(zip(names, args, strict=False), **kwargs)

    def __missing__(self, name: str) -> Any:
        raise TypeError(f"missing required argument {name!r}")


def units(built: object, /, *args: Any, **kwargs: Any) -> dict[str, Any]:
    given = _Arguments(_UNITS, args, kwargs)
    count = len(given["codes"])
    if "cover_changes_ha_per_year" in given:
        matrices = given.pop("cover_changes_ha_per_year")
        vars(built)["cover_changes_ha_per_year"] = matrices  # so that it reads back as given
        given["cover_changes"] = CoverChanges.of(as_rows(matrices))
    # In release 1.0 each unit had its own references, so each gets a profile of its own.
    names = [field.name for field in fields(Profiles) if field.default is not None]
    by_unit = {"departments": np.full(count, "", object)}
    if "profiles" in given:
        by_unit = {name: getattr(given["profiles"], name)[given["profile"]] for name in names}
    by_unit |= {name: given.pop(name) for name in names if name in given}
    whole_epcis = {"parent": np.arange(count), "parent_size": np.ones(count, np.intp)}
    return whole_epcis | given | {"profile": np.arange(count), "profiles": Profiles(**by_unit)}


def assumptions(built: object, /, *args: Any, **kwargs: Any) -> dict[str, Any]:
    given = _Arguments(_ASSUMPTIONS, args, kwargs)
    given["changes"] = as_rows(given["changes_ha_per_year"])
    del given["changes_ha_per_year"]
    count = len(given["units"])
    return {"estimated_ha": np.zeros(count), "hedgerows_km": np.zeros(count)} | given


def balance(built: object, /, *args: Any, **kwargs: Any) -> dict[str, Any]:
    given = _Arguments(_BALANCE, args, kwargs)
    where = given["assumptions"].changes.where
    for former, now in (
        ("conversion_tc_per_ha", "change_tc_per_ha"),
        ("n2o_tco2e_per_ha", "change_n2o_tco2e_per_ha"),
    ):
        if former in given:
            matrices = vars(built)[former] = given.pop(former)  # so that it reads back as given
            given[now] = matrices[where]
    pools_tco2e = given["change_tc_per_ha"].sum(axis=-1) * CO2_PER_C
    return given | {"change_tco2e_per_ha": pools_tco2e + given["change_n2o_tco2e_per_ha"]}


def effect(built: object, /, *args: Any, **kwargs: Any) -> dict[str, Any]:
    return _Arguments(_EFFECT, args, kwargs)


def grid_model(
    built: object, /, first_year: int, rules: Array, factors: Array, forests: Array
) -> dict[str, Any]:
    """Release 1.0's factors were year × pool × class: the same for every farming system."""
    by_system = np.repeat(factors[..., None], TRAITS[1], axis=-1)
    return {"first_year": first_year, "rules": rules, "factors": by_system, "forests": forests}
