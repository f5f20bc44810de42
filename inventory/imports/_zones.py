"""Turns the reading of a zoning into its hectares by type and, on a territory, into their cost."""

from typing import Any, NamedTuple

from django.utils import timezone

from inventory import planning
from inventory.diagnostics import balance_of
from inventory.engine.french import number, percent, short
from inventory.engine.settings import Settings
from inventory.engine.validation import InvalidInput, Problem
from inventory.gis.description import Description

from ._kinds import ZONING
from .amounts import Note, Reading
from .headers import says
from .interpret import Outcome, interpret
from .map_checks import LEAST_COVERAGE
from .options import Options
from .reading import Reader
from .shapes._zoning import SECTOR_FIELD, to_develop_among, unknown_among
from .wording import quoted

# The options that say how to read the file, rather than what its classes are.
OPTIONS = """sheet table column decimal unit roles period select add_repeats accept_total layer fields
projection flatten sealed_share""".split()  # noqa: SIM905
# What the reader says of columns that every zoning has, and that nobody would want read.
_NEEDLESS = "other_classes_ignored", "dates_mixed", "fields_ignored", "columns_ignored"
_SECTORS = (
    "C’est une carte communale : ses secteurs constructibles mêlent ce qui est déjà bâti et ce qui ne l’est "
    "pas. Elle ne dit donc pas ce qui reste à urbaniser."
)


class Zones(NamedTuple):
    zones_ha: dict[str, float]  # by type, as the file spells it
    to_develop: list[str]
    to_develop_ha: float | None  # None if the document cannot tell
    warnings: list[Note]


def check_request(options: Options, files: int) -> None:
    usual, message = Options(), "Cette option ne s’applique pas à un zonage."
    others = (name for name in Options.model_fields if name not in OPTIONS)
    problems = [Problem(n, message) for n in others if getattr(options, n) != getattr(usual, n)]
    if files > 1:
        message = "Donnez un seul zonage, ou réunissez ceux de plusieurs communes dans une archive."
        problems.append(Problem("file", message))
    if problems:
        raise InvalidInput(problems)


def check_map(found: Description) -> None:
    if found.pixel_m or found.is_lines or found.has_figures:
        message = (
            "Cette carte n’est pas un zonage : il faut ses polygones, ceux de la couche ZONE_URBA."
        )
        raise InvalidInput.at("file", message)


def coverage(found: Description) -> list[Note]:
    covered_ha, whole_ha = sum(row[-1] for row in found.rows), found.territory_ha
    if not whole_ha or covered_ha >= LEAST_COVERAGE * whole_ha:
        return []
    message = (
        f"Ce zonage ne couvre que {percent(covered_ha / whole_ha, 1)} du territoire ({number(covered_ha)} ha sur "
        f"{number(whole_ha)}), alors que la trajectoire de la loi vaut pour le tout."
    )
    return [Note(code="zoning_partial", message=message)]


def of(reader: Reader, found: Reading) -> Zones:
    assert reader.layout
    heading = reader.layout.having("label")[0].heading
    zones_ha = {amount.labels[0]: amount.area_ha for amount in found.amounts}
    zones_ha = dict(sorted(zones_ha.items(), key=lambda zone: -zone[1]))
    warnings = [note for note in found.warnings if note.code not in _NEEDLESS]
    if says(SECTOR_FIELD, heading):
        return Zones(zones_ha, [], None, [Note(code="no_zone_types", message=_SECTORS), *warnings])
    if not (to_develop := to_develop_among(zones_ha, heading)):
        message = "Aucune zone à urbaniser n’est reconnue : leur type contient « AU »."
        warnings.insert(0, Note(code="nothing_to_develop", message=message))
    if unknown := [key for key in unknown_among(zones_ha) if key not in to_develop]:
        area_ha = short(sum(zones_ha[key] for key in unknown), 1)
        message = (
            f"Types inconnus, non comptés comme à urbaniser : {quoted(unknown)}, soit {area_ha} ha."
        )
        warnings.insert(0, Note(code="unknown_zone_types", message=message))
    return Zones(zones_ha, to_develop, sum((zones_ha[key] for key in to_develop), 0.0), warnings)


def outcome(reader: Reader, found: Reading) -> Outcome:
    """What the API and the command give for a file: its settings or, for a zoning, its hectares."""
    if reader.kind != ZONING:
        return interpret(found, reader.options)
    zones = of(reader, found)
    figures: dict[str, Any] = {"zones_ha": zones.zones_ha, "to_develop_ha": zones.to_develop_ha}
    if (territory := reader.scope.territory) and zones.to_develop_ha is not None:
        balance = balance_of(territory, Settings(sealed_share=reader.options.sealed_share))
        cost = planning._zoning_cost(
            territory, balance, zones.to_develop_ha, timezone.localdate().year
        )
        figures["cost"] = cost._asdict()
    return Outcome(figures, zones.warnings)
