"""A territory's figures, member by member."""

import numpy as np

from . import land, land_take
from .arrays import Array, summed_by
from .assumptions import defaults, overlay
from .indicators import Tally, in_batches, tally
from .lines import known
from .references import References
from .result import Part
from .settings import Settings
from .units import Units


def by_member(units: Units, references: References, settings: Settings) -> list[Part]:
    """Each member's figures, in the order of their codes. They add up to the whole, but for an unknown stock."""
    members = units.members
    assert members and units.member is not None
    count = len(members.codes)
    batches = in_batches(units.in_records(), settings)
    by_batch = [_sums_by_member(batch, references, settings, count) for batch in batches]
    taken_ha, *columns = (np.sum(column, axis=0) for column in zip(*by_batch, strict=True))
    summed = Tally(*columns)
    flows, held = summed.flow_tco2e_per_year, np.bincount(units.member, minlength=count)
    is_whole = held == members.sizes
    emissions = {code: own.emissions_tco2e_per_year for code, own in settings.members.items()}
    return [
        {
            "code": members.codes[n],
            "name": members.names[n],
            "is_whole": bool(is_whole[n]),
            "label": members.names[n] if is_whole[n] else units.member_label(members.codes[n]),
            "population": float(summed.population[n]),
            "area_ha": float(summed.area_ha[n]),
            "stock_tc": known(summed.stock_tc[n]),
            "sequestration_tco2e_per_year": float(flows[n]),
            "deposit_tco2e_per_year": dict(
                zip(land.DEPOSIT_ROWS, summed.deposit_tco2e_per_year[n].tolist(), strict=True)
            ),
            "land_take_ha_per_year": float(taken_ha[n]),
            "emissions_tco2e_per_year": emissions.get(members.codes[n]),
        }
        for n in np.flatnonzero(held).tolist()
    ]


def _sums_by_member(
    units: Units, references: References, settings: Settings, count: int
) -> list[Array]:
    """Land take, then each column of a tally, for every one of the edition's `count` members."""
    given = overlay(defaults(units.apart_by_member(), references, settings, merged=True))
    member = given.units.member
    assert member is not None
    taken_ha = land_take.ha_per_year_by_unit(given.changes, len(member))
    return [summed_by(member, column, count) for column in (taken_ha, *tally(given))]
