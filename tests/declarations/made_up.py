"""Two sources and a lever that the product has never heard of. As a plugin, it declares them first."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from inventory.engine import land
from inventory.engine._inputs import AtHand, FormTable, Input
from inventory.engine._scopes import spread
from inventory.engine._sources import SOURCES
from inventory.engine._sources.base import Booked, Gap, Source
from inventory.engine._writer import NOTHING, line
from inventory.engine.rules import Provenance
from inventory.engine.terms import CO2_PER_C
from inventory.engine.validation import OneOf, described

Count = Annotated[float, Field(ge=0, le=1e7)]
SPECIES = {"lime": "Tilleuls", "plane": "Platanes"}
TC_PER_TREE = {"lime": 0.03, "plane": 0.06}


class StreetTrees(Source):
    key, label = "street_trees", "Arbres d’alignement"
    colour_key, subject = "artificial", "Les arbres d’alignement"
    inputs = (
        Input(
            "street_trees",
            dict[Annotated[str, OneOf(SPECIES)], Count],
            described("Arbres d’alignement", "arbres", default_factory=dict),
            SPECIES,
        ),
    )
    form_tables = (
        FormTable("Rues", "Arbres des rues", "Essence", SPECIES, {"street_trees.{}": "Nombre"}),
    )
    citations = {
        "tree_rate": Provenance("Croissance d’un arbre", "tC/an", "Table inventée", "2026")
    }
    gaps = {"street_trees": Gap("Arbres des rues")}

    def with_amounts(self, base, given):
        none = np.zeros((len(base.units), len(SPECIES)))
        trees = spread(base.scopes, none, SPECIES, lambda own: own.street_trees)
        return replace(given, others={**given.others, self.key: trees})

    def book(self, given, stock_tc_per_ha):
        if self.key not in given.others:
            return Booked()
        flow = np.zeros(given.area_ha.shape)
        flow[:, land.WOODED] = given.others[self.key] @ list(TC_PER_TREE.values()) * CO2_PER_C
        return Booked(flow)

    def lines(self, writer):
        for key, label in SPECIES.items():
            if (path := f"street_trees.{key}") in writer.entered:
                trees = writer.term(path, writer.entered[path], "arbres", NOTHING)
                rate = writer.term(f"tree_rate.{key}", TC_PER_TREE[key], "tC/arbre/an", "tree_rate")
                yield line(
                    ("flow", self.key, "artificial_wooded", key, "biomass"),
                    label,
                    trees,
                    rate,
                    CO2_PER_C,
                )

    def left_out(self, base, result):
        if not any(path.startswith("street_trees.") for path in base.settings.entered_in_all()):
            yield {
                "code": self.key,
                "message": "Les rues ne sont pas comptées.",
                "tco2e_per_year": None,
            }


class Stumps(Source):
    key, label, has_flow, has_own_row = "stumps", "Souches", False, True
    inputs = (
        Input(
            "stumps",
            Count | None,
            described("Souches", "souches", default=None),
            at_hand=AtHand(
                "souches", "souches", "Nombre de souches", "Auprès des jardiniers.", "2025"
            ),
        ),
    )

    def with_amounts(self, base, given):
        none = np.zeros((len(base.units), 1))
        stumps = spread(base.scopes, none, [""], lambda own: {"": own.stumps} if own.stumps else {})
        return replace(given, others={**given.others, self.key: stumps[:, 0]})

    def book(self, given, stock_tc_per_ha):
        return Booked(stock_tc=given.others[self.key] / 4) if self.key in given.others else Booked()

    def lines(self, writer):
        if "stumps" in writer.entered:
            stumps = writer.term("stumps", writer.entered["stumps"], "souches", NOTHING)
            rate = writer.term("stump_tc", 0.25, "tC/souche", "tree_rate")
            yield line(("stock", "land", self.key, "", "biomass"), self.label, stumps, rate)


SOURCES.extend([StreetTrees(), Stumps()])


def declare_lever():
    """Levers import the settings, which are made of the sources: so they come second."""
    from inventory.engine._levers import LEVERS
    from inventory.engine._levers.base import TREES, Action, Timed
    from inventory.engine._levers.effect import Effect
    from inventory.engine._levers.progress import Additions

    class Planting(Timed):
        TITLE = "Planter dans les rues"
        ACTIONS = {"plant_streets": Action(TREES, TITLE, {"kind": "planting"}, "trees")}
        AMOUNTS, PROGRESS = ("trees",), (Additions.of("arbres", "arbres"),)

        kind: Literal["planting"]
        trees: Count = described("Nombre d’arbres", "arbres")

        def effect(self, site):
            response = np.full(len(site.ages), 0.1)
            return Effect({"artificial_wooded": response}, self.trees, "Barème inventé")

        @classmethod
        def offer_texts(cls, offer):
            return "100 kg par arbre et par an", "toute rue s’y prête"

    LEVERS.append(Planting)


declare_lever()
