"""Where the names of release 1.0 are today, and how its calls to constructors are recognised."""


def _kept_in(legacy_module: str, former_module: str, names: str) -> dict[str, str]:
    """Entries for names, separated by spaces, that a module of this package now holds."""
    return {
        f"{former_module}:{name}": f"inventory.legacy.{legacy_module}:{name.rpartition('.')[2]}"
        for name in names.split()
    }


MOVED = {
    # What the product still has, in another place.
    "inventory.atomic": "inventory.plumbing.atomic",
    "inventory.caching": "inventory.serving.caching",
    "inventory.comparison.batch": "inventory.reports.batch",
    "inventory.converters": "inventory.serving.converters",
    "inventory.downloads": "inventory.serving.downloads",
    "inventory.housekeeping": "inventory.serving.housekeeping",
    "inventory.jsontext": "inventory.plumbing.jsontext",
    "inventory.keys": "inventory.plumbing.keys",
    "inventory.memory": "inventory.plumbing.fairness",
    "inventory.quotas": "inventory.plumbing.quotas",
    "inventory.uploads": "inventory.plumbing.uploads",
    "inventory.visitors": "inventory.plumbing.visitors",
    "inventory.imports.layout:Question": "inventory.engine.questions:Question",
    "inventory.limits": "inventory.web.limits",
    "inventory.api.plans:LeverSeries": "inventory.engine.result:LeverSeries",
    "inventory.api.plans:Milestone": "inventory.engine.result:Milestone",
    "inventory.api.plans:Year": "inventory.engine.result:Year",
    "inventory.api.schemas:Alert": "inventory.engine.result:Alert",
    "inventory.api.schemas:Default": "inventory.engine.result:Default",
    "inventory.api.schemas:Entered": "inventory.engine.result:Entered",
    "inventory.api.schemas:Line": "inventory.engine.result:Line",
    "inventory.api.schemas:Sensitivity": "inventory.engine.result:Sensitivity",
    "inventory.api.schemas:Source": "inventory.engine.result:Source",
    "inventory.api.schemas:Stock": "inventory.engine.result:Stock",
    "inventory.api.schemas:Subject": "inventory.engine.result:Subject",
    "inventory.api.schemas:Term": "inventory.engine.result:Term",
    "inventory.api.schemas:Totals": "inventory.engine.result:Totals",
    "inventory.reports.narrative:conversions": "inventory.reports.narrative:land_take",
    "inventory.reports.narrative:forests": "inventory.reports.narrative:growth",
    "inventory.reports.narrative:stocks": "inventory.reports.narrative:stock",
    "inventory.reports.summary:drivers": "inventory.reports.findings:drivers",
    "inventory.reports.summary:headline": "inventory.reports.answer:headline",
    "inventory.reports.summary:latest_campaign": "inventory.reports.answer:latest_campaign",
    "inventory.web.pages:found_context": "inventory.web.search:found_context",
    "inventory.web.comparing:group": "inventory.web.grouping:group",
    "inventory.web.grid:new": "inventory.web.grids.forms:new",
    "inventory.web.grid:show": "inventory.web.grids.results:show",
    "inventory.web.pages:home": "inventory.web.search:home",
    # Reading files.
    **_kept_in("cells", "inventory.imports.cells", "Cells"),
    **_kept_in("questions", "inventory.engine.questions", "Question.answers"),
    **_kept_in("reader.across", "inventory.imports.across", "find"),
    **_kept_in(
        "reader.headers",
        "inventory.imports.headers",
        "is_not_an_area matcher names_change names_label names_period names_siren names_target "
        "names_unit",
    ),
    **_kept_in(
        "reader.layout",
        "inventory.imports.layout",
        "Layout Rows WRONG_KIND cell is_amount is_data is_header is_label is_year split_unit "
        "titles_above",
    ),
    **_kept_in("reader.layout", "inventory.imports.textfile", "TextFile.sample"),
    **_kept_in("reader.lists", "inventory.imports.lists", "headless under_header"),
    **_kept_in("reader.remarks", "inventory.imports.remarks", "summarise"),
    **_kept_in("reader.rows", "inventory.imports.rows", "RowReader"),
    **_kept_in("reader.sirens", "inventory.imports.sirens", "SirenFilter clean"),
}
