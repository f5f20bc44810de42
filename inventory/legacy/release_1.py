"""Where the names of release 1.0 are today, and how its calls to constructors are recognised."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

_Args = tuple[Any, ...]
_Kwargs = dict[str, Any]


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
    "inventory.limits:BODY_BYTES": "inventory.web.limits:BODY_BYTES",
    "inventory.web.comparing:group": "inventory.web.grouping:group",
    "inventory.web.grid:new": "inventory.web.grids.forms:new",
    "inventory.web.grid:show": "inventory.web.grids.results:show",
    "inventory.web.pages:home": "inventory.web.search:home",
    # The engine.
    **_kept_in("arrays", "inventory.engine.areas", "default_changes"),
    **_kept_in("arrays", "inventory.engine.balance", "Balance.conversion_tc_per_ha"),
    **_kept_in("arrays", "inventory.engine.balance", "Balance.n2o_tco2e_per_ha"),
    **_kept_in("arrays", "inventory.engine.grid.inventory", "follow"),
    **_kept_in("arrays", "inventory.engine.indicators", "by_unit"),
    **_kept_in("arrays", "inventory.engine.units", "change_matrix Units.cover_changes_ha_per_year"),
    **_kept_in("plans", "inventory.engine.plans.alerts", "alerts"),
    **_kept_in("plans", "inventory.engine.plans.site", "Site.land_take_tco2e"),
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
    # Reports.
    **_kept_in(
        "chapter", "inventory.reports.narrative", "conversions forests method own_figures stocks"
    ),
    "inventory.reports.own_figures:tables": "inventory.legacy.chapter:own_tables",
    **_kept_in("summary", "inventory.reports.summary", "drivers headline latest_campaign"),
    **_kept_in("word", "inventory.reports.exports.word", "Document"),
    # The API and the pages.
    **_kept_in("api_answers", "inventory.api.plans", "Trajectory"),
    **_kept_in("api_answers", "inventory.api.schemas", "Diagnostic"),
    **_kept_in("api_models", "inventory.api.plans", "LeverSeries Milestone Year"),
    **_kept_in(
        "api_models",
        "inventory.api.schemas",
        "Alert Default Entered Line Sensitivity Source Stock Subject Term Totals",
    ),
    **_kept_in("import_step", "inventory.web.studies.importing", "Step"),
    **_kept_in("limits", "inventory.limits", "LimitsMiddleware"),
    **_kept_in("search", "inventory.territories", "search"),
    **_kept_in("search", "inventory.web.pages", "found_context"),
    **_kept_in("search", "refdata.search", "SearchIndex.by_start"),
    **_kept_in("tags", "inventory.web.tags", "plot"),
    **_kept_in("views", "inventory.web.studies.editor", "try_file"),
}


class FormerCall(NamedTuple):
    """Release 1.0's way of calling a constructor that the product calls in another way.

    `matches` tells such a call from today's. `translator` is the place of a function that takes the
    object being built, then that call's arguments, and returns today's arguments by name.
    """

    matches: Callable[[_Args, _Kwargs], bool]
    translator: str


def _had_fields(count: int, lost: str) -> Callable[[_Args, _Kwargs], bool]:
    """Recognises a call that names a `lost` field, or gives `count` fields, some by position."""
    names = frozenset(lost.split())

    def matches(args: _Args, kwargs: _Kwargs) -> bool:
        return not names.isdisjoint(kwargs) or (bool(args) and len(args) + len(kwargs) == count)

    return matches


def _has_caution_eighth(args: _Args, kwargs: _Kwargs) -> bool:
    return len(args) > 7 and isinstance(args[7], str)


def _has_factors_without_systems(args: _Args, kwargs: _Kwargs) -> bool:
    factors = args[2] if len(args) > 2 else kwargs.get("factors")
    return getattr(factors, "ndim", None) == 3


def _has_listed_answers(args: _Args, kwargs: _Kwargs) -> bool:
    return "answers" in kwargs or (len(args) == 3 and not isinstance(args[2], Mapping))


def _has_three_fields(args: _Args, kwargs: _Kwargs) -> bool:
    return len(args) + len(kwargs) == 3


def _has_no_rules(args: _Args, kwargs: _Kwargs) -> bool:
    return len(args) + len(kwargs) == 2


CALLS = {
    "inventory.engine.references:References": FormerCall(
        _has_no_rules, "inventory.legacy.campaigns:references"
    ),
    "inventory.comparison.ranking:Nation": FormerCall(
        _has_three_fields, "inventory.legacy.ranking:nation"
    ),
    "inventory.engine.assumptions:Assumptions": FormerCall(
        _had_fields(19, "changes_ha_per_year"), "inventory.legacy.engine_calls:assumptions"
    ),
    "inventory.engine.balance:Balance": FormerCall(
        _had_fields(12, "conversion_tc_per_ha n2o_tco2e_per_ha"),
        "inventory.legacy.engine_calls:balance",
    ),
    "inventory.engine.grid.inventory:Model": FormerCall(
        _has_factors_without_systems, "inventory.legacy.engine_calls:grid_model"
    ),
    "inventory.engine.plans.effects:Effect": FormerCall(
        _has_caution_eighth, "inventory.legacy.engine_calls:effect"
    ),
    "inventory.engine.questions:Question": FormerCall(
        _has_listed_answers, "inventory.legacy.questions:question"
    ),
    "inventory.engine.units:Units": FormerCall(
        _had_fields(
            18,
            "soil_zones cover_changes_ha_per_year soil_tc_per_ha biomass_tc_per_ha own_forests "
            "greco_weights harvest_shares",
        ),
        "inventory.legacy.engine_calls:units",
    ),
}
