"""How much of an EPCI a grid holds. Its figures must not pass for those of the whole."""

from inventory.grid import building
from inventory.grid.folder import read_json
from inventory.jobs.long import Job
from inventory.territories import Territory, edition_for, select
from refdata.catalog import with_communes
from refdata.departments import COMMUNE

_WHOLE_SHARE = 0.95  # of its area, for a grid that came as tables and so names no territory


def territory_of(job: Job) -> Territory | None:
    """The one that the grid was built for, if it was built from maps."""
    if not (report := job.folder / building.REPORT).exists():
        return None
    return select(with_communes(), read_json(report)["territory"].split(","))


def part_of(built_for: Territory | None, epci: str) -> list[str]:
    """The codes of the EPCI's communes that the grid was built for. Empty if that is all of them."""
    if not built_for or epci not in built_for.units.member_codes:
        return []
    units = built_for.units
    return [] if units.holds_all_of(epci) else [COMMUNE + code for code in units.codes_in(epci)]


def label(built_for: Territory | None, epci: str, name: str, area_ha: float) -> str:
    """The EPCI's name and, if the grid holds only a part of it, which. `area_ha` is that part's."""
    if built_for:
        return built_for.units.member_label(epci) if part_of(built_for, epci) else name
    edition = edition_for(None, [epci])
    whole_ha = select(edition, [epci]).units.total_area_ha.sum() if edition.knows(epci) else 0
    return f"{name} (pour partie)" if area_ha < _WHOLE_SHARE * whole_ha else name
