"""Farming practices that store carbon, for the twenty years that follow their adoption."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from inventory.engine import areas, land, terms
from inventory.engine._inputs import FormTable, Hectares, Input
from inventory.engine._scopes import spread
from inventory.engine._state import Assumptions, Balance
from inventory.engine._writer import NOTHING, POOL_NAMES, Writer, line
from inventory.engine.arrays import Array
from inventory.engine.french import listing, short
from inventory.engine.result import Alert, Line, alert
from inventory.engine.rules import Provenance
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

from . import soil_trend
from .base import FARMING_FOLD, Booked, Defaults, Published, Source

_LABELS = {key: practice.label for key, practice in terms.PRACTICES.items()}
# Practice × class: 1 for the class that each is on.
_ON_CLASS = np.array(
    [[practice.land == key for key in land.KEYS] for practice in terms.PRACTICES.values()], float
)


def _counted_pools(given: Assumptions) -> Array:
    """Practice × (soil, biomass): 0 for a soil whose entered trend already holds the practice, else 1."""
    return np.column_stack([1 - _ON_CLASS @ soil_trend.is_measured(given), np.ones(len(_LABELS))])


class Practices(Source):
    key, label, is_in_aldo = "practice", "Pratiques agricoles", True
    colour_key, subject = "cropland", "Les pratiques agricoles déclarées"
    inputs = (
        Input(
            "practices_ha",
            dict[Annotated[str, OneOf(terms.PRACTICES)], Hectares],
            described("Pratique agricole", "ha", default_factory=dict),
            _LABELS,
        ),
    )
    form_tables = (
        FormTable(
            FARMING_FOLD,
            "Pratiques adoptées depuis moins de 20 ans",
            "Pratique",
            _LABELS,
            {"practices_ha.{}": "Surface"},
            terms.PRACTICE_CAUTION,
        ),
    )
    item_labels = _LABELS
    citations = {NOTHING: Provenance("Pratiques", "", "Aucune surface n’est saisie", "")}

    def published(self, data: Published) -> dict[str, Any]:
        return {"practices_ha": np.zeros((len(data.units), len(_LABELS)))}

    def with_amounts(self, base: Assumptions, given: Assumptions) -> Assumptions:
        area_ha = spread(base.scopes, base.practices_ha, _LABELS, lambda own: own.practices_ha)
        return replace(given, practices_ha=area_ha)

    def defaults(self, base: Assumptions, given: Assumptions, unentered: Assumptions) -> Defaults:
        return {"practices_ha": base.practices_ha.sum(axis=0)}

    def book(self, given: Assumptions, stock_tc_per_ha: Array) -> Booked:
        rates = (given.references.practice_tc_per_ha_per_year * _counted_pools(given)).sum(axis=1)
        flow = (given.practices_ha * rates) @ _ON_CLASS * CO2_PER_C
        return Booked(flow, fields={"practice_tco2e_per_year": flow})

    def lines(self, writer: Writer) -> Iterator[Line]:
        if writer.brief and not any(path.startswith("practices_ha.") for path in writer.entered):
            return
        rates, counted = (
            writer.given.references.practice_tc_per_ha_per_year,
            _counted_pools(writer.given),
        )
        for n, (key, practice) in enumerate(terms.PRACTICES.items()):
            area_ha = writer.entered.get(f"practices_ha.{key}", 0.0)
            area = writer.term(f"practices_ha.{key}", area_ha, "ha", NOTHING)
            for pool, rate, is_counted in zip(
                ("soil", "biomass"), rates[n], counted[n], strict=True
            ):
                if not rate:
                    continue
                term = writer.term(
                    f"practice_rate.{key}.{pool}", rate * is_counted, "tC/ha/an", "practice_rate"
                )
                if not is_counted:
                    term["note"] = (
                        f"au lieu de {short(rate)} : déjà dans l’évolution saisie de ces sols"
                    )
                place = ("flow", self.key, practice.land, key, pool)
                yield line(place, f"{practice.label} : {POOL_NAMES[pool]}", area, term, CO2_PER_C)

    def warnings(self, base: Assumptions, given: Assumptions, room_ha: float) -> Iterator[Alert]:
        for key, practised_ha in given.settings.practices_ha.items():
            label, host = terms.PRACTICES[key]
            if practised_ha > (area_ha := areas.total(given.area_ha)[land.INDEX[host]]) + 1e-6:
                yield alert(
                    "practice_exceeds_land",
                    f"« {label} » couvre {short(practised_ha)} ha, pour {short(area_ha)} ha de "
                    f"{land.LABELS[host].lower()}.",
                    "Corrigez l’une des deux surfaces.",
                )
        in_trend = given.practices_ha.any(axis=0) & (_counted_pools(given)[:, 0] == 0)
        if named := [
            f"« {label} »" for label, is_in in zip(_LABELS.values(), in_trend, strict=True) if is_in
        ]:
            yield alert(
                "practices_in_soil_trend",
                "L’évolution des sols comprend déjà les pratiques actuelles. Seule la biomasse, s’il y en a, "
                f"est donc comptée pour {listing(named)}.",
            )

    def fading_tco2e(self, result: Balance) -> Array:
        return np.asarray(result.practice_tco2e_per_year.sum(axis=0))
