"""Every figure as lines of quantity × coefficient × factor, each with its source.

For a grouping a coefficient is its members' mean, weighted so that the product is their sum.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from . import areas, conversions, forests, hedgerows, land, land_take, terms
from .arrays import Array
from .balance import Balance, wood_basis
from .campaigns import CAMPAIGNS
from .conversions import BIOMASS, DEAD_WOOD, SOIL
from .french import counted, short
from .methods import SOIL_YEARS, Method
from .references import NET_GROWTH
from .result import Line, Term
from .terms import CO2_PER_C, POOL_LABELS

__all__ = ["ASSUMED", "LAND_TAKE", "NOTHING", "USER", "Line", "Term", "explain", "known"]

USER, NOTHING = "user", "nothing"
ASSUMED = "assumed_split"  # the source of hectares that we share out from one figure of land take
LAND_TAKE = "land_take"  # the `item` of a brief line that gathers all the land taken for one class
# Citepa sees about a hundred in an EPCI, whose lines would slow its page by half.
_MOST_BRIEF_PAIRS = 30
_IGNORED = "ce changement ne déplace pas de carbone dans cette méthode"
_POOL_NAMES = {pool: label.lower() for pool, label in POOL_LABELS.items()}


def known(value: float | Array) -> float | None:
    return None if math.isnan(value) else float(value) + 0.0


def explain(balance: Balance, *, brief: bool = False) -> list[Line]:
    """`brief` lines add up to the same stocks and flows, but do not say how a coefficient comes about,
    nor, where changes are many, which class each comes from. Some that are 0 are left out.
    """
    writer = _Writer(balance, brief)
    return [
        *writer.land_stocks(),
        *writer.tree_stocks(),
        *writer.growth(),
        *(writer.gathered_conversions() if writer.gathers else writer.conversions()),
        *(() if brief and not writer.is_practised else writer.practices()),
        *writer.wood(),
        *(() if brief else writer.harvest()),
    ]


def _line(
    place: tuple[str, str, str, str, str],
    label: str,
    quantity: Term,
    coefficient: Term,
    factor: float = 1,
) -> Line:
    account, kind, row, item, pool = place
    amount, rate = quantity["value"], coefficient["value"]
    return {
        "account": account,
        "kind": kind,
        "land": row,
        "item": item,
        "pool": pool,
        "label": label,
        "quantity": quantity,
        "coefficient": coefficient,
        "factor": factor,
        "value": None if amount is None or rate is None else amount * rate * factor + 0.0,
    }


class _Writer:
    def __init__(self, balance: Balance, brief: bool) -> None:
        self.balance = balance
        self.given = balance.assumptions
        self.settings = self.given.settings
        self.entered = self.settings.entered_in_all()
        self.is_practised = any(path.startswith("practices_ha.") for path in self.entered)
        # How many members entered each figure that is given by member.
        self.givers = Counter(p for own in self.settings.members.values() for p in own.entered())
        self.described = bool(self.given.units.described.any())
        self.zoned = bool(self.settings.soil_zone or self.settings.greco)
        self.derives = not brief or bool(self.entered) or self.zoned
        self.changed_ha = self.given.changes.by_pair()
        self.gathers = not self.derives and np.count_nonzero(self.changed_ha) > _MOST_BRIEF_PAIRS
        self.inventory_ha = self.given.inventory_ha.sum(axis=0)

    def term(self, path: str, value: float | Array, unit: str, source: str) -> Term:
        entered = path in self.entered
        term: Term = {
            "input": path,
            "value": known(value),
            "unit": unit,
            "source": USER if entered else source,
            "entered": entered,
        }
        if givers := self.givers.get(path):
            members = len(self.given.units.member_codes)
            term["note"] = f"saisi pour {counted(givers, 'membre')} sur {members}"
            if givers < members and source != NOTHING:
                term["source"] = source
        is_reference = self.zoned and unit.startswith("tC/ha") and path.count(".") == 1
        return self.moved(term, self.zone_of(path)) if is_reference else term

    def moved(self, term: Term, paths: Iterable[str]) -> Term:
        """Notes on a term which of the inputs behind it, `paths`, the user entered or chose."""
        if not (self.entered or self.zoned):
            return term
        chosen = {name for name in ("soil_zone", "greco") if getattr(self.settings, name)}
        given = [path for path in paths if path in self.entered or path in chosen]
        if given and term["input"] not in self.entered:
            term["moved_by"] = given
            term["entered"] = any(path in self.entered for path in given)
        return term

    def zone_of(self, path: str) -> list[str]:
        """The choice of zone or GRECO, if the reference at `path` rests on it."""
        name, _, key = path.partition(".")
        if path in self.entered:
            return []
        if name == "soil_tc_per_ha":
            return [] if key in self.given.references.tables["soil_fixed"] else ["soil_zone"]
        return ["greco"] if key in land.FORESTS else []

    def mean(self, values: Array, weights: Array) -> Array:
        return areas.mean(values, weights, self.given.extent_ha)

    def published(self, source: str) -> str:
        return USER if self.described else source

    def forest_source(self, key: str, measure: str) -> str:
        given, references = self.given, self.given.references
        if key == "forest_poplar" and given.national_poplar.any():
            return f"forest_{references.rules.fallback_campaign}_{measure}"
        if given.has_published_harvest:
            return "forest_live" if measure == "dead" else f"forest_{measure}"
        by_basin = CAMPAIGNS[given.campaign].basin_tables
        finer = by_basin if key == "forest_poplar" else references.group_tables.get(given.campaign)
        if f"{finer}_{measure}" in references.tables and not (
            self.settings.greco or self.described
        ):
            return f"{finer}_{measure}"
        return f"forest_{given.campaign}_{measure}"

    def soil_path(self, key: str) -> str:
        group = land.BY_KEY[key].soil_group
        if f"soil_tc_per_ha.{group}" not in self.entered:
            group = land.SOIL_FOLLOWS.get(group, group)
        return f"soil_tc_per_ha.{group}"

    def soil_source(self, key: str) -> str:
        if land.BY_KEY[key].soil_group in self.given.references.tables["soil_fixed"]:
            return "soil_fixed"
        return "soil_by_zone" if self.settings.soil_zone or self.described else "soil"

    def inventory(self, position: int) -> Term:
        path = f"forest_inventory_ha.{land.FORESTS[position]}"
        return self.term(
            path, self.inventory_ha[position], "ha", self.published("forest_inventory")
        )

    def land_stocks(self) -> Iterator[Line]:
        area_ha = areas.total(self.given.area_ha).tolist()
        densities = self.mean(self.balance.stock_tc_per_ha, self.given.area_ha).tolist()
        for key, area, density in zip(land.KEYS, area_ha, densities, strict=True):
            if area == 0 and not self.derives:
                continue
            is_inventory = key == "forest_poplar" and self.given.references.rules.derives_classes
            source = "forest_inventory" if is_inventory else "land_cover"
            quantity = self.term(f"areas_ha.{key}", area, "ha", self.published(source))
            pools = [
                (self.soil_path(key), self.soil_source(key)),
                (f"biomass_tc_per_ha.{key}", "biomass"),
            ]
            if key in land.FORESTS:
                pools[BIOMASS] = (pools[BIOMASS][0], self.forest_source(key, "live"))
                pools.append(("litter_tc_per_ha", "litter"))
                pools.append((f"dead_wood_tc_per_ha.{key}", self.forest_source(key, "dead")))
            for pool, (path, source), value in zip(terms.POOLS, pools, density, strict=False):
                label = f"{land.LABELS[key]} : {_POOL_NAMES[pool]}"
                coefficient = self.term(path, value, "tC/ha", source)
                yield _line(("stock", "land", key, "", pool), label, quantity, coefficient)

    def tree_stocks(self) -> Iterator[Line]:
        given = self.given
        path = "biomass_tc_per_ha.hedgerows"
        density = self.term(
            path if path in self.entered else "biomass_tc_per_ha.forest_mixed",
            self.mean(given.hedgerow_tc_per_ha, given.hedgerows_ha),
            "tC/ha",
            self.forest_source("forest_mixed", "live"),
        )
        if path not in self.entered:
            density["note"] = "biomasse des forêts mixtes"
        source = self.published("hedgerows")
        area = self.term("areas_ha.hedgerows", given.hedgerows_ha.sum(), "ha", source)
        place = "stock", "land", "hedgerows", "", "biomass"
        if given.has_hedgerows_in_ha:
            yield _line(place, "Haies", area, density)
        if given.has_hedgerows_in_km:
            length = self.term("hedgerows_km", given.hedgerow_length_km, "km", source)
            rate = self.mean(hedgerows.tc_per_km(given.units), given.hedgerows_km)
            density = self.term("hedgerows_tc_per_km", rate, "tC/km", "hedgerows_per_km")
            yield _line(place, "Haies", length, density)
        yield from self.agroforestry()

    def agroforestry(self) -> Iterator[Line]:
        for position, (key, label) in enumerate(terms.AGROFORESTRY.items()):
            area_path, rate_path = (f"agroforestry.{key}.{n}" for n in ("area_ha", "tc_per_ha"))
            if area_path not in self.entered:
                continue
            rate = self.entered[rate_path]
            if self.givers[rate_path] > 1:
                planted = self.given.agroforestry_tc_per_ha, self.given.agroforestry_ha
                rate = float(self.mean(*(column[:, position] for column in planted)))
            yield _line(
                ("stock", "land", "agroforestry", key, "biomass"),
                label,
                self.term(area_path, self.entered[area_path], "ha", USER),
                self.term(rate_path, rate, "tC/ha", USER),
            )

    def growth(self) -> Iterator[Line]:
        rates = self.mean(self.given.forests[..., NET_GROWTH], self.given.inventory_ha)
        for position, key in enumerate(land.FORESTS):
            path = f"forest_growth_tc_per_ha_per_year.{key}"
            yield _line(
                ("flow", "growth", key, "", "biomass"),
                f"{land.LABELS[key]} : accroissement net",
                self.inventory(position),
                self.term(path, rates[position], "tC/ha/an", self.forest_source(key, "net_growth")),
                CO2_PER_C,
            )

    def converted(self) -> Array:
        """Origin × target × (tC of each pool, then tCO2e of N2O), each year."""
        rates = *self.balance.change_tc_per_ha.T, self.balance.change_n2o_tco2e_per_ha
        return np.stack([self.given.changes.by_pair(rate) for rate in rates], axis=-1)

    def gathered_conversions(self) -> Iterator[Line]:
        """For each target class, land take apart from the other changes."""
        method, converted = self.settings.method, self.converted()
        parts = (
            ("soil", "tC/ha", f"soil_share_{method}", CO2_PER_C),
            *(
                (pool, "tC/ha", f"method_{method}", CO2_PER_C)
                for pool in terms.CONVERSION_POOLS[1:]
            ),
            ("n2o", "tCO₂e/ha", f"n2o_{method}", 1),
        )
        for item, pairs in ((LAND_TAKE, land_take.PAIRS), ("", ~land_take.PAIRS)):
            by_target = (self.changed_ha * pairs).sum(axis=0).tolist()
            amounts = (converted * pairs[..., None]).sum(axis=0).tolist()
            for target, area_ha, by_pool in zip(land.KEYS, by_target, amounts, strict=True):
                if not area_ha:
                    continue
                area = self.term("", area_ha, "ha/an", "cover_changes")
                for (pool, unit, source, factor), amount in zip(parts, by_pool, strict=True):
                    place = ("flow", "conversion", target, item, pool)
                    rate = self.term("", amount / area_ha, unit, source)
                    yield _line(place, land.LABELS[target], area, rate, factor)

    def conversions(self) -> Iterator[Line]:
        total, method = self.changed_ha, self.settings.method
        means = self.converted() / np.where(total > 0, total, 1)[..., None]
        amounts, n2o = means[..., :-1], means[..., -1]
        for i, j in np.argwhere(total > 0).tolist():
            origin, target = land.KEYS[i], land.KEYS[j]
            pair, label = f"{origin}.{target}", land.pair_label(origin, target)
            area = self.term(f"changes_ha_per_year.{pair}", total[i, j], "ha/an", "cover_changes")
            if land_take.PAIRS[i, j] and self.given.has_own_land_take:
                area["moved_by"] = ["land_take_ha_per_year"]
                if self.given.has_local_land_take:
                    area |= {"source": ASSUMED, "note": "part supposée du total saisi"}
                else:
                    area |= {"entered": True, "note": "et une part supposée des totaux saisis"}
            organic = []
            for pool, amount in zip(terms.CONVERSION_POOLS, amounts[i, j].tolist(), strict=True):
                if not (amount or self.derives or pool == "soil"):
                    continue
                source = f"soil_share_{method}" if pool == "soil" else f"method_{method}"
                rate = self.term(f"conversion_tc_per_ha.{pair}.{pool}", amount, "tC/ha", source)
                if self.derives and not rate["entered"]:
                    self.derive(rate, pool, i, j, self.given.method)
                organic += [rate["input"], *rate.get("moved_by", ())] if pool != "biomass" else []
                place = ("flow", "conversion", target, origin, pool)
                yield _line(place, f"{label} : {_POOL_NAMES[pool]}", area, rate, CO2_PER_C)
            if not (n2o[i, j] or self.derives):
                continue
            rate = self.term(f"n2o_tco2e_per_ha.{pair}", n2o[i, j], "tCO₂e/ha", f"n2o_{method}")
            self.moved(rate, organic if n2o[i, j] else ())
            factor = short(self.given.method.n2o_tco2e_per_tc, 4)
            rate["note"] = f"{factor} tCO₂e par tC perdue par le sol et la litière"
            if len(self.given.units) == 1:
                rate["per_tc_lost"] = self.given.method.n2o_tco2e_per_tc
            yield _line(("flow", "conversion", target, origin, "n2o"), f"{label} : N₂O", area, rate)

    def derive(self, rate: Term, pool: str, i: int, j: int, method: Method) -> None:
        """Says how a conversion's coefficient follows from the stocks per hectare."""
        density = self.balance.stock_tc_per_ha[0]
        alone = len(self.given.units) == 1
        weights: dict[str, float] = {}
        if pool == "soil":
            share = float(self.given.references.soil_shares[self.settings.method][i, j])
            start, end = method.soil_origin[i, j], method.soil_target[i, j]
            for position, weight in ((end, share), (start, -share)):
                path = self.soil_path(land.KEYS[position])
                weights[path] = weights.get(path, 0) + weight
            stocks = f"({short(density[end, SOIL])} − {short(density[start, SOIL])} tC/ha)"
            note = f"{short(share, 4)} × {stocks if alone else '(stock après − stock avant)'}"
            if (years := float(method.soil_rate_years[i, j])) and share:
                rate["rounded_rate_years"] = years
                yearly = f"{note} ÷ {SOIL_YEARS}, arrondi au centième"
                note = f"{counted(years, 'an')} d’un flux annuel de {yearly}"
        elif pool == "litter":
            weights["litter_tc_per_ha"] = float(method.litter_sign[i, j])
            note = "litière forestière gagnée ou perdue"
        else:
            cleared_tc = self.unsurveyed_clearing(i, j)
            lost = method.biomass_lost[i, j] if cleared_tc is None else 0
            parts = ((j, method.biomass_gained[i, j]), (i, -lost))
            for position, weight in parts:
                weights[f"biomass_tc_per_ha.{land.KEYS[position]}"] = float(weight)
                if land.KEYS[position] in land.FORESTS:
                    weights[f"dead_wood_tc_per_ha.{land.KEYS[position]}"] = float(weight)
            weights[""] = float(method.biomass_fixed_tc_per_ha[i, j])
            after, before = (abs(w) * density[k, [BIOMASS, DEAD_WOOD]].sum() for k, w in parts)
            note = (
                f"{short(after)} − {short(before)} tC/ha" if alone else "stock après − stock avant"
            )
            note = "forfait de l’outil ALDO" if weights[""] else note
            if cleared_tc is not None and method.biomass_lost[i, j]:
                weights[""] = -cleared_tc
                note = f"{short(after)} − {short(cleared_tc)} tC/ha, hors inventaire forestier"
        weights = {path: weight for path, weight in weights.items() if weight}
        rate["note"] = _IGNORED if method.ignored_changes[i, j] else note
        if self.entered or self.zoned:
            self.moved(rate, [p for path in weights if path for p in (path, *self.zone_of(path))])
        if alone:
            rate["derived_from"] = weights

    def unsurveyed_clearing(self, origin: int, target: int) -> float | None:
        """What a change clears per hectare, where that does not follow from the stocks shown."""
        cleared = conversions.unsurveyed_clearing_tc_per_ha(self.given)
        if cleared is None or not self.given.is_unsurveyed.all():
            return None
        return known(cleared[origin, target])

    def practices(self) -> Iterator[Line]:
        rates = self.given.references.practice_tc_per_ha_per_year.tolist()
        for (key, practice), by_pool in zip(terms.PRACTICES.items(), rates, strict=True):
            area_ha = self.entered.get(f"practices_ha.{key}", 0.0)
            area = self.term(f"practices_ha.{key}", area_ha, "ha", NOTHING)
            for pool, rate in zip(("soil", "biomass"), by_pool, strict=True):
                if rate:
                    yield _line(
                        ("flow", "practice", practice.land, key, pool),
                        f"{practice.label} : {_POOL_NAMES[pool]}",
                        area,
                        self.term(f"practice_rate.{key}.{pool}", rate, "tC/ha/an", "practice_rate"),
                        CO2_PER_C,
                    )

    def wood(self) -> Iterator[Line]:
        references = self.given.references
        own, national = wood_basis(self.given)
        accounts = (
            ("stock", "wood_stock", references.wood_stock_tco2e, "tCO₂e", 1 / CO2_PER_C),
            ("flow", "wood_sink", references.wood_sink_tco2e_per_year, "tCO₂e/an", 1.0),
        )
        for position, use in enumerate(terms.WOOD_PRODUCTS):
            amount, france = own[:, position].sum(), national[position]
            if self.settings.wood_approach == "production":
                path, per = f"harvest_m3_per_year.{use}", "m³"
                basis = self.term(path, amount, "m³/an", self.harvest_source())
                if not self.given.has_published_harvest:
                    self.moved(
                        basis, [*(f"forest_inventory_ha.{k}" for k in land.FORESTS), "greco"]
                    )
            else:
                basis = self.term("population", amount, "hab.", self.published("population"))
                per = "hab."
            for account, source, totals, unit, factor in accounts:
                rate = self.term(
                    f"{source}.{use}", totals[position] / france, f"{unit}/{per}", source
                )
                rate["note"] = f"France : {short(totals[position])} {unit} ÷ {short(france)} {per}"
                place = (account, "wood", "wood_products", use, "wood_products")
                yield _line(place, terms.HARVESTS[use], basis, rate, factor)

    def harvest_source(self) -> str:
        return "harvest" if self.given.has_published_harvest else "harvest_share"

    def harvest(self) -> Iterator[Line]:
        given = self.given
        volumes = dict(zip(terms.WOOD_USES, given.harvest_m3_per_year.sum(axis=0), strict=True))
        per_ha = forests.harvest_m3_per_ha(given.units, given.references, given.forests)
        rates = self.mean(per_ha, given.inventory_ha)
        for use, volume in (volumes | given.entered_harvest_m3_per_year).items():
            source = self.harvest_source() if use in volumes else NOTHING
            whole = self.term(f"harvest_m3_per_year.{use}", volume, "m³/an", source)
            if whole["entered"] or given.has_published_harvest:
                place = ("harvest", "harvest", use, "", "")
                yield _line(
                    place, terms.HARVESTS[use], whole, self.term("", 1, "", whole["source"])
                )
                continue
            for position, key in enumerate(land.FORESTS):
                value = rates[position, terms.WOOD_USES.index(use)]
                source = self.forest_source(key, "harvest_m3")
                rate = self.term(f"harvest_m3_per_ha.{key}.{use}", value, "m³/ha/an", source)
                rate["note"] = (
                    "prélèvement × facteur de branches et pertes × part régionale de l’usage"
                )
                label = f"{terms.HARVESTS[use]} : {land.LABELS[key].lower()}"
                yield _line(
                    ("harvest", "harvest", use, key, ""), label, self.inventory(position), rate
                )
