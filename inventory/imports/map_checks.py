"""What only a map raises: its overlaps, its coverage of the territory, and what measuring it left out."""

from collections.abc import Iterator
from typing import Any

from inventory.engine import land
from inventory.engine.french import counted, number, percent, short
from inventory.engine.questions import Question
from inventory.engine.validation import quote
from inventory.gis.description import Description

from . import interpret, labels
from .account import left_out
from .amounts import Note, Reading
from .options import Options
from .tally import Tally
from .wording import quoted

LEAST_COVERAGE = 0.98
_MOST_OVERLAP = 0.005  # overlaps under this share of the map are slivers, and only reported
_MOST_CHANGED = 0.15  # between two maps of one product
_PARTIAL: dict[str, dict[str, Any]] = {
    "Elle ne porte que certaines classes : garder les autres": {"whole": False}
}
_LEFT_OUT = {
    "outside_territory": "Ce qui dépasse du territoire n’est pas compté.",
    "other_shapes": "Objets qui ne sont pas de même nature que les autres, ou sans géométrie, et non lus : {count}.",
    "duplicates": "Objets en double, comptés une seule fois : {count}.",
    "blank_figures": "Polygones dont un chiffre vide ou secret est compté pour 0 : {count}.",
    "flattened": "Là où des polygones se superposent, seul le plus petit est compté.",
    "tiles_overlap": "Là où des dalles se recouvrent, seule la première est comptée.",
    "layers_ignored": "Couches ou bandes non lues : {what}.",
}


def overlaps(found: Description, tally: Tally) -> list[Note]:
    """Asks what to do with land that the chosen rows hold twice."""
    layout, options = tally.layout, tally.options
    of_side = [[c for c in layout.columns if c.side in (None, side)] for side in (0, 1)]
    shared = [
        (one, other, area_ha)
        for side, one, other, area_ha in found.overlaps
        if tally.is_wanted(one, of_side[side]) and tally.is_wanted(other, of_side[side])
    ]
    twice_ha = sum(area_ha for _, _, area_ha in shared)
    whole_ha = sum(row[-1] for row in found.rows if tally.is_wanted(row))
    is_single_layer_of_changes = layout.kind == "changes" and len(found.titles) == 1
    if twice_ha <= _MOST_OVERLAP * whole_ha or (is_single_layer_of_changes and options.add_repeats):
        message = f"Des polygones se superposent sur environ {short(twice_ha)} ha, qui comptent deux fois."
        return [Note(code="polygons_overlap", message=message)] if twice_ha >= 0.005 else []
    ways: dict[str, dict[str, Any]] = {}
    for column in layout.having("period", "identifier", "dimension"):
        pairs = [(one[column.index], other[column.index]) for one, other, _ in shared]
        values = sorted({text for pair in pairs for text in pair}, reverse=True)
        if (
            all(a != b for a, b in pairs)
            and len(values) <= 12
            and column not in layout.decision.rivals
        ):
            is_period = layout.having("period") == [column]
            for value in filter(None, values):
                way = {"period": value} if is_period else {"select": {column.name: value}}
                ways[f"Ne lire que {quote(column.name)} = {quote(value)}"] = way
    ways["Compter ce terrain une fois, pour le plus petit polygone"] = {"flatten": True}
    if is_single_layer_of_changes:
        ways["Tout additionner : ce sont des changements successifs"] = {"add_repeats": True}
    message = (
        f"Des polygones se superposent sur environ {short(twice_ha, 1)} ha, soit {percent(twice_ha / whole_ha)} "
        "de la carte, qui compteraient deux fois."
    )
    raise Question("flatten", message, ways)


def coverage(found: Description, reading: Reading, options: Options) -> tuple[list[Note], float]:
    """Notes on how much of the territory the map covers, and the factor for its areas.

    The factor is 1 unless the user asked to scale a partial map up to the whole territory.
    """
    if not found.territory_ha:
        message = "Aucun contour de territoire : la carte est mesurée en entier."
        return [Note(code="map_not_cut", message=message)], 1
    if found.is_lines:
        return [], 1
    if reading.kind != "areas" and len(found.titles) == 1:
        message = (
            "Une couche de changements ne couvre que ce qui a changé : vérifiez que son "
            "emprise est bien tout le territoire."
        )
        return [Note(code="map_of_changes", message=message)], 1
    covered_ha = sum(amount.area_ha for amount in reading.amounts)
    # The pixels that a territory holds may make a little more than its outline.
    territory_ha = max(
        found.territory_ha, sum(row[-1] for row in found.rows) if found.pixel_m else 0
    )
    share = covered_ha / territory_ha
    facts = (
        f"La carte couvre {percent(min(share, 1), 1)} du territoire "
        f"({number(covered_ha)} ha sur {number(territory_ha)})."
    )
    if share >= LEAST_COVERAGE:
        _check_what_is_kept(reading, options)
        return [Note(code="map_coverage", message=facts)], 1
    if options.scale_up:
        message = f"{facts} Ses surfaces sont multipliées par {short(1 / share, 3)}."
        return [Note(code="map_scaled_up", message=message)], 1 / share
    if options.whole is False or reading.is_one_class:
        return [
            Note(code="map_partial", message=f"{facts} Ce qu’elle ne cite pas reste inchangé.")
        ], 1
    # Scaled up, it would make all the territory a vineyard.
    if _is_of_one_family(reading, options):
        raise Question(
            "whole", f"{facts} Elle ne porte que {quoted(list(reading.labels))}.", _PARTIAL
        )
    message = f"{facts} Est-ce une partie du territoire, ou une couche de certaines classes ?"
    raise Question(
        "scale_up", message, {"Étendre à tout le territoire": {"scale_up": True}} | _PARTIAL
    )


def _check_what_is_kept(reading: Reading, options: Options) -> None:
    """Asks whether a map is whole if only one family of classes is kept, as from a raster of forests."""
    if reading.kind != "areas" or options.whole is not None or reading.is_one_class:
        return
    shares = interpret.known_shares(reading, options)
    is_some_ignored = any(labels.IGNORED in by_class for by_class in shares.values())
    if is_some_ignored and _is_of_one_family(reading, options):
        ways = _PARTIAL | {"Elle décrit tout : les autres classes passent à 0": {"whole": True}}
        message = "Sans ce que vous laissez de côté, la carte ne porte qu’une famille de classes."
        raise Question("whole", message, ways)


def _is_of_one_family(reading: Reading, options: Options) -> bool:
    shares = interpret.known_shares(reading, options) | interpret.suggestions(reading, options)
    keys = {key for by_class in shares.values() for key in by_class} - {labels.IGNORED}
    is_known = bool(keys) and all(shares.values())
    return len(reading.labels) == 1 or (
        is_known and any(keys <= set(own) for own in land.MEMBERS.values())
    )


def needs_nomenclature(reading: Reading) -> bool:
    """Whether some labels are bare codes, whose meaning may differ between Corine and OSO."""
    return (
        reading.kind != "land_take"
        and not reading.is_one_class
        and any(labels.is_code(x) and not labels.is_named(x) for x in reading.labels)
    )


def remarks(found: Description, reading: Reading) -> Iterator[Note]:
    for reason, facts in found.left_out.items():
        message = _LEFT_OUT[reason].format(count=number(facts["count"]), what=facts["what"])
        if facts["size"] is None and reason == "outside_territory":
            message += f" {counted(facts['count'], 'objet')} en sont entièrement hors."
        if found.is_lines and reason != "layers_ignored" and facts["size"]:
            yield Note(code=reason, message=f"{message} Cela fait {short(facts['size'])} km.")
        else:
            yield left_out(reason, message, facts["size"])
    if found.unread_fields:
        message = (
            f"Champs non lus, car seule la géométrie est mesurée : {quoted(found.unread_fields)}."
        )
        yield Note(code="fields_ignored", message=message)
    if found.repaired:
        yield Note(
            code="polygons_repaired",
            message=f"Polygones invalides, et réparés : {number(found.repaired)}.",
        )
    if found.is_lines:
        yield Note(code="lines_as_hedges", message="Ces lignes sont comptées comme des haies.")
    if len(found.titles) == 2:
        changed_ha = sum(a.area_ha for a in reading.amounts if len(set(a.labels)) > 1)
        if (share := changed_ha / sum(a.area_ha for a in reading.amounts)) > _MOST_CHANGED:
            message = (
                f"Les deux cartes diffèrent sur {percent(share)} de leur surface. C’est beaucoup pour de vrais "
                "changements : vérifiez qu’elles sont d’un même produit, et que "
                "celui-ci se compare d’une date à l’autre."
            )
            yield Note(code="maps_differ", message=message)
