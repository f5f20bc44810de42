"""Stocks and flows of each unit, as its sources book them."""

from typing import Any

import numpy as np

from ._sources import SOURCES
from ._sources.land_stocks import stock_tc_per_ha as stock_tc_per_ha
from ._sources.wood import wood_basis as wood_basis
from ._state import DEPOSIT_ROW as DEPOSIT_ROW, Assumptions, Balance as Balance
from .assumptions import defaults, overlay
from .references import References
from .settings import Settings
from .units import Units


def compute(
    units: Units, references: References, settings: Settings, *, merged: bool = False
) -> Balance:
    """The balance of any set of units, up to all of France. `merged` is quicker where only sums matter."""
    return balance(overlay(defaults(units, references, settings, merged=merged)))


def balance(given: Assumptions) -> Balance:
    density, flows, stocks, fields = stock_tc_per_ha(given), {}, {}, dict[str, Any]()
    for source in SOURCES:
        booked = source.book(given, density)
        fields.update(booked.fields)
        if booked.flow_tco2e_per_year is not None:
            flows[source.key] = booked.flow_tco2e_per_year
        if booked.stock_tc is not None:
            stocks[source.key] = booked.stock_tc
    return Balance(
        assumptions=given,
        stock_tc_per_ha=density,
        land_flow_tco2e_per_year=np.asarray(sum(flows.values())),
        flows_tco2e_per_year=flows,
        other_stocks_tc=stocks,
        **fields,
    )
