"""The lines of the changes of land use, with how each coefficient follows from the stocks."""

from collections.abc import Iterator

import numpy as np

from inventory.engine import conversions, land, land_take, terms
from inventory.engine._writer import POOL_NAMES, Writer, known, line
from inventory.engine.arrays import Array
from inventory.engine.conversions import BIOMASS, DEAD_WOOD, SOIL
from inventory.engine.french import counted, short
from inventory.engine.methods import SOIL_YEARS, Method
from inventory.engine.result import Line, Term
from inventory.engine.terms import CO2_PER_C

ASSUMED = "assumed_split"  # the source of hectares that we share out from one figure of land take
LAND_TAKE = "land_take"  # the `item` of a brief line that gathers all the land taken for one class
_IGNORED = "ce changement ne déplace pas de carbone dans cette méthode"


def _converted(writer: Writer) -> Array:
    """What the changes move: origin × target × (tC of each pool, then tCO2e of N2O), each year."""
    rates = *writer.balance.change_tc_per_ha.T, writer.balance.change_n2o_tco2e_per_ha
    return np.stack([writer.given.changes.by_pair(rate) for rate in rates], axis=-1)


def gathered(writer: Writer, changed_ha: Array) -> Iterator[Line]:
    """Brief lines: for each target class, land take apart from the other changes."""
    method, converted = writer.settings.method, _converted(writer)
    parts = (
        ("soil", "tC/ha", f"soil_share_{method}", CO2_PER_C),
        *((pool, "tC/ha", f"method_{method}", CO2_PER_C) for pool in terms.CONVERSION_POOLS[1:]),
        ("n2o", "tCO₂e/ha", f"n2o_{method}", 1),
    )
    for item, pairs in ((LAND_TAKE, land_take.PAIRS), ("", ~land_take.PAIRS)):
        by_target = (changed_ha * pairs).sum(axis=0).tolist()
        amounts = (converted * pairs[..., None]).sum(axis=0).tolist()
        for target, area_ha, by_pool in zip(land.KEYS, by_target, amounts, strict=True):
            if not area_ha:
                continue
            area = writer.term("", area_ha, "ha/an", "cover_changes")
            for (pool, unit, source, factor), amount in zip(parts, by_pool, strict=True):
                place = ("flow", "conversion", target, item, pool)
                rate = writer.term("", amount / area_ha, unit, source)
                yield line(place, land.LABELS[target], area, rate, factor)


def by_pair(writer: Writer, changed_ha: Array) -> Iterator[Line]:
    method = writer.settings.method
    means = _converted(writer) / np.where(changed_ha > 0, changed_ha, 1)[..., None]
    amounts, n2o = means[..., :-1], means[..., -1]
    for i, j in np.argwhere(changed_ha > 0).tolist():
        origin, target = land.KEYS[i], land.KEYS[j]
        pair, label = f"{origin}.{target}", land.pair_label(origin, target)
        area = writer.term(
            f"changes_ha_per_year.{pair}", changed_ha[i, j], "ha/an", "cover_changes"
        )
        if land_take.PAIRS[i, j] and writer.given.has_own_land_take:
            area["moved_by"] = ["land_take_ha_per_year"]
            if writer.given.has_local_land_take:
                area |= {"source": ASSUMED, "note": "part supposée du total saisi"}
            else:
                area |= {"entered": True, "note": "et une part supposée des totaux saisis"}
        organic = []
        for pool, amount in zip(terms.CONVERSION_POOLS, amounts[i, j].tolist(), strict=True):
            if not (amount or writer.derives or pool == "soil"):
                continue
            source = f"soil_share_{method}" if pool == "soil" else f"method_{method}"
            rate = writer.term(f"conversion_tc_per_ha.{pair}.{pool}", amount, "tC/ha", source)
            if writer.derives and not rate["entered"]:
                _derive(writer, rate, pool, i, j, writer.given.method)
            organic += [rate["input"], *rate.get("moved_by", ())] if pool != "biomass" else []
            place = ("flow", "conversion", target, origin, pool)
            yield line(place, f"{label} : {POOL_NAMES[pool]}", area, rate, CO2_PER_C)
        if not (n2o[i, j] or writer.derives):
            continue
        rate = writer.term(f"n2o_tco2e_per_ha.{pair}", n2o[i, j], "tCO₂e/ha", f"n2o_{method}")
        writer.moved(rate, organic if n2o[i, j] else ())
        factor = short(writer.given.method.n2o_tco2e_per_tc, 4)
        rate["note"] = f"{factor} tCO₂e par tC perdue par le sol et la litière"
        if len(writer.given.units) == 1:
            rate["per_tc_lost"] = writer.given.method.n2o_tco2e_per_tc
        yield line(("flow", "conversion", target, origin, "n2o"), f"{label} : N₂O", area, rate)


def _derive(writer: Writer, rate: Term, pool: str, i: int, j: int, method: Method) -> None:
    """Says how a conversion's coefficient follows from the stocks per hectare."""
    density = writer.balance.stock_tc_per_ha[0]
    alone = len(writer.given.units) == 1
    weights: dict[str, float] = {}
    if pool == "soil":
        share = float(writer.given.references.soil_shares[writer.settings.method][i, j])
        start, end = method.soil_origin[i, j], method.soil_target[i, j]
        for position, weight in ((end, share), (start, -share)):
            path = writer.soil_path(land.KEYS[position])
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
        cleared_tc = _unsurveyed_clearing(writer, i, j)
        lost = method.biomass_lost[i, j] if cleared_tc is None else 0
        parts = ((j, method.biomass_gained[i, j]), (i, -lost))
        for position, weight in parts:
            weights[f"biomass_tc_per_ha.{land.KEYS[position]}"] = float(weight)
            if land.KEYS[position] in land.FORESTS:
                weights[f"dead_wood_tc_per_ha.{land.KEYS[position]}"] = float(weight)
        weights[""] = float(method.biomass_fixed_tc_per_ha[i, j])
        after, before = (abs(w) * density[k, [BIOMASS, DEAD_WOOD]].sum() for k, w in parts)
        note = f"{short(after)} − {short(before)} tC/ha" if alone else "stock après − stock avant"
        note = "forfait de l’outil ALDO" if weights[""] else note
        if cleared_tc is not None and method.biomass_lost[i, j]:
            weights[""] = -cleared_tc
            note = f"{short(after)} − {short(cleared_tc)} tC/ha, hors inventaire forestier"
    weights = {path: weight for path, weight in weights.items() if weight}
    rate["note"] = _IGNORED if method.ignored_changes[i, j] else note
    if writer.entered or writer.zoned:
        writer.moved(rate, [p for path in weights if path for p in (path, *writer.zone_of(path))])
    if alone:
        rate["derived_from"] = weights


def _unsurveyed_clearing(writer: Writer, origin: int, target: int) -> float | None:
    """What a change clears per hectare, where that does not follow from the stocks shown."""
    cleared = conversions.unsurveyed_clearing_tc_per_ha(writer.given)
    if cleared is None or not writer.given.is_unsurveyed.all():
        return None
    return known(cleared[origin, target])
