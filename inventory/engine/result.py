"""The one result that pages, exports and the API all read, and from which OpenAPI describes it.

It is plain JSON, unrounded, and None where a figure is unknown. A key that is not required may be
absent from a result that an earlier release stored, or from a brief one.
Reports read it through `reports._stored`, which fills those keys in.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, cast

# Before Python 3.12, pydantic can only describe this package's TypedDict.
from typing_extensions import TypedDict

from .certainty import Verdict
from .french import sentences

Json = dict[str, Any]


def by_name(record: Mapping[str, object], key: str) -> Any:
    """Reads a part of a result by a key that is known only at run time, which mypy cannot check."""
    return cast(Json, record)[key]


class Alert(TypedDict):
    code: str
    message: str  # the finding, then the advice
    finding: NotRequired[str]  # what is so, worded for any reader
    advice: NotRequired[str]  # what the person at the screen can do about it; may be empty
    territories: NotRequired[list[str]]


def alert(code: str, finding: str, advice: str = "") -> Alert:
    return Alert(code=code, message=sentences(finding, advice), finding=finding, advice=advice)


class Term(TypedDict):
    input: str  # its path in the settings, where it can be entered
    value: float | None
    unit: str
    source: str  # a key of the result's `sources`
    entered: bool
    note: NotRequired[str]
    moved_by: NotRequired[list[str]]  # the other entries and choices that it follows from
    # For a coefficient derived from others: a weight by `input`, and the constant under "".
    derived_from: NotRequired[dict[str, float]]
    # For soil, if set: the coefficient is that many years of that sum ÷ 20, rounded to two decimals.
    rounded_rate_years: NotRequired[float]
    times: NotRequired[str]  # another `input`, by which the sum of `derived_from` is multiplied
    per_tc_lost: NotRequired[float]  # for N2O: its factor on the soil and litter lost


class Line(TypedDict):
    """value = quantity × coefficient × factor."""

    account: str  # stock (tC), flow (tCO2e a year) or harvest (m³ a year)
    kind: str  # land, wood, harvest, or the source of a flow, such as growth
    land: str  # the row of the result that it adds to
    item: str  # the origin class, practice, product or forest class, if any
    pool: str
    label: str
    quantity: Term
    coefficient: Term
    factor: float
    value: float | None


class Source(TypedDict):
    label: str
    unit: str
    source: str
    period: str


class Member(TypedDict):
    code: str
    name: str


class Subject(Member):
    kind: str
    departments: list[str]
    regions: list[str]
    commune_count: int
    perimeter_year: NotRequired[int | None]
    members: list[Member]
    note: str
    description: Json | None


class Choices(TypedDict):
    method: str
    wood_approach: str
    sealed_share: float
    forest_campaign: str
    soil_zone: str | None
    greco: str | None
    sensitivity_percent: float


class Totals(TypedDict):
    stock_tc: float | None
    stock_tco2e: float | None
    stock_is_partial: bool
    sequestration_tco2e_per_year: float
    area_ha: float
    population: float
    estimated_share: NotRequired[float]
    # The usual gap between neighbouring forest regions. It is not a confidence interval.
    spread_tco2e_per_year: NotRequired[float | None]
    verdict: NotRequired[Verdict]
    stock_tc_per_ha: float | None
    stock_tc_per_inhabitant: float | None
    sequestration_tco2e_per_ha_per_year: float | None
    sequestration_tco2e_per_inhabitant_per_year: float | None
    emissions_offset_share: float | None


class LeftOut(TypedDict):
    code: str
    message: str
    tco2e_per_year: float | None  # what it would add to the total
    # For `unchanged_soils`: what 1 ‰ a year weighs, over the cropland and grassland that have no trend.
    per_mille_tco2e_per_year: NotRequired[float | None]


class _BeyondAldo(TypedDict):
    """What the total counts that ALDO does not, since the user entered it."""

    sources_tco2e_per_year: dict[str, float]  # by the `kind` of their lines
    aldo_tco2e_per_year: float  # the total without them
    beside: list[LeftOut]  # what they also emit, and that no total counts


class _BuildingCost(TypedDict):
    land: str  # the class that is built on; empty for the territory's mix
    tco2e_per_ha: float  # over 20 years; negative, or 0


class Stock(TypedDict):
    area_ha: float | None
    total_tc: float | None
    soil_tc: float | None
    biomass_tc: float | None
    litter_tc: float | None
    dead_wood_tc: float | None
    wood_products_tc: float | None
    length_km: NotRequired[float]


class Forest(TypedDict):
    inventory_ha: float
    live_tc_per_ha: float | None
    dead_tc_per_ha: float | None
    production_tc_per_ha_per_year: float | None
    harvest_tc_per_ha_per_year: float | None
    mortality_tc_per_ha_per_year: float | None
    net_growth_tc_per_ha_per_year: float | None
    harvest_m3_per_ha_per_year: float | None
    tc_per_m3: float | None


class ForestFlows(TypedDict):
    """In tCO2e a year; losses are negative. `net` is published apart, and may differ from their sum."""

    growth: float | None
    mortality: float | None
    harvest: float | None
    net: float


class Entered(TypedDict):
    input: str  # its path in the settings
    member: NotRequired[str]  # the label of the member that it was entered for, if any
    label: str
    unit: str
    value: float
    default: float | None


class Sensitivity(TypedDict):
    label: str
    down_tco2e: float
    up_tco2e: float


class Default(TypedDict):
    totals: Totals
    deposit_tco2e_per_year: dict[str, float]


class Gain(TypedDict):
    key: str
    title: str
    land: NotRequired[str]  # the class that it acts on, or converts; empty if it avoids a change
    eligible_ha: float | None
    tco2e_per_ha_per_year: float
    hedge_m_per_ha: float | None
    source: str
    caution: str
    area_ha: float | None
    tco2e_per_year: float | None


class Surplus(TypedDict):
    harvest_m3_per_year: float
    surplus_m3_per_year: float


class ForestSurplus(Surplus):
    harvest_share: float | None


class Quarter(TypedDict):
    """The first year of felling a quarter of the surplus."""

    m3_per_year: float
    percent: float
    forest_tco2e_per_year: float
    wood_products_tco2e_per_year: float
    wood_products_in_total: bool
    substitution_tco2e_per_year: float


class BiomassPotential(Surplus):
    forests: dict[str, ForestSurplus]
    quarter: Quarter | None


class Commune(Member):
    insee: str
    population: int
    area_ha: float
    stock_tc: float
    sequestration_tco2e_per_year: float
    estimated: bool
    # Only where true: the edition has no land under its code, so its figures of 0 are no finding.
    has_no_data: NotRequired[bool]


class Part(Member):
    """A territory's part of one EPCI. Its stock is None where land cover is unknown."""

    is_whole: bool  # False if the EPCI has communes that lie outside, or that count in an EPT
    label: str  # its name and, if it is not whole, what there is of it
    population: float
    area_ha: float
    stock_tc: float | None
    sequestration_tco2e_per_year: float
    deposit_tco2e_per_year: dict[str, float]
    land_take_ha_per_year: float
    emissions_tco2e_per_year: float | None  # if they were entered for it


class Bridge(TypedDict):
    """From the figure that ADEME's tool of 2022 opens on: the start and the steps add up to the total."""

    former: Member
    start_tco2e_per_year: float
    steps_tco2e_per_year: dict[str, float]
    # False where `former` is mostly other land, such as Greater Paris for one of its EPTs.
    is_comparable: NotRequired[bool]


class EditionStep(TypedDict):
    """From the edition before, under the same choices. For each row, start and steps add up to the result."""

    edition: str
    start_tco2e_per_year: dict[str, float]  # by row of the deposit table
    # By cause, then by row: forest_inventory, cover_changes, wood_sink and own_data.
    steps_tco2e_per_year: dict[str, dict[str, float]]


class Year(TypedDict):
    year: int
    baseline_tco2e: float
    levers_tco2e: float
    total_tco2e: float
    levers_low_tco2e: float
    levers_high_tco2e: float
    substitution_tco2e: float
    # Outside the total: a harvest's products under `consumption`, buildings under `production`.
    products_aside_tco2e: NotRequired[float]
    stress_tco2e: NotRequired[float | None]  # what a harsher climate would add to the total
    cumulative_baseline_tco2e: float
    cumulative_levers_tco2e: float
    cumulative_total_tco2e: float
    cumulative_levers_low_tco2e: float
    cumulative_levers_high_tco2e: float
    cumulative_substitution_tco2e: float
    cumulative_products_aside_tco2e: NotRequired[float]
    emissions_offset_share: float | None
    emissions_tco2e: NotRequired[float | None]
    cost_eur: NotRequired[float | None]  # of the levers that have a cost; None if none has


class Milestone(TypedDict):
    year: int
    deposit_tco2e_per_year: dict[str, float]
    potential_tco2e_per_year: dict[str, float]


class _LeverCost(TypedDict):
    """How a lever's cost is made up. Its setup and yearly euros are for one `unit`."""

    quantity: float
    unit: str
    setup_eur: float
    yearly_eur: float
    paid_years: int
    source: str
    is_default: bool
    tco2e_per_unit: float  # gained in the first 20 years
    six_years_eur: float
    by_year_eur: list[float]  # from the plan's first year to 2050, and for six years at least


class _PlanCost(TypedDict):
    six_years: float | None  # from the plan's first year
    whole: float | None
    unpriced: list[int]  # the positions of the levers that these sums lack


class LeverSeries(TypedDict):
    kind: str
    label: str
    particulars: str
    start: int
    end: int
    area_ha: NotRequired[float | None]
    extent: NotRequired[str]  # how much of it, in the unit that was entered
    deposit_row: NotRequired[str]
    source: str
    caution: str
    tco2e: list[float]
    proportional: NotRequired[bool]  # whether no limit can bear on it
    low_tco2e: NotRequired[list[float]]
    high_tco2e: NotRequired[list[float]]
    cost_eur: NotRequired[float | None]  # all that is ever paid; None where it is unknown
    eur_per_tco2e: NotRequired[float | None]
    cost: NotRequired[_LeverCost | None]
    sheet: NotRequired[dict[str, str | float]]
    land: NotRequired[str]  # the class that it acts on, or else that takes its effect
    progress: NotRequired[str]  # what is entered each year to follow it
    # For some kinds.
    products_aside_tco2e: NotRequired[list[float]]
    tco2e_per_ha_per_year: NotRequired[float]
    land_take_ha_per_year: NotRequired[float]
    amg: NotRequired[Json]


class Projection(TypedDict):
    name: str
    adopted: NotRequired[bool]
    first_year: int
    kinetics: str
    forest_sink_change_percent: float
    years: list[Year]
    milestones: list[Milestone]
    # For each milestone, its objective by land family and for wood products.
    milestones_by_family: NotRequired[list[dict[str, float | None]]]
    levers: list[LeverSeries]
    forest_biomass_tco2e: NotRequired[dict[str, dict[str, float]]]
    cost_eur: NotRequired[_PlanCost]
    baseline_fades: NotRequired[bool]  # whether some of the diagnostic's gains end within it
    has_emissions_path: NotRequired[bool]  # if not, the study's emissions stay level
    sensitivity: list[Sensitivity]
    warnings: list[Alert]


class _ScenarioSummary(TypedDict):
    key: str
    name: str
    first_year: int
    actions: list[str]  # each lever's key in the catalogue
    levers: list[LeverSeries]
    cost_eur: _PlanCost


class _ScenarioTotal(TypedDict):
    """A scenario in a few figures. Unlike `strategy`, a brief result has it too."""

    key: str
    name: str
    first_year: int
    tco2e_in_2050_by_action: dict[str, float]
    # Of its actions that have a cost; None if none has.
    six_years_eur: float | None
    whole_eur: float | None


class _Choice(TypedDict):
    """An action that no area bounds, at a stated size. Its figures are yearly means over 20 years."""

    key: str
    title: str
    lever: Json
    tco2e_per_year: float
    # Outside the total.
    substitution_tco2e_per_year: float
    products_aside_tco2e_per_year: float
    eur_per_tco2e: float | None
    lacks_land: bool
    lacks_input: str | None  # the setting without which a plan would count nothing for it


class _Strategy(TypedDict):
    scenarios: list[_ScenarioSummary]
    beside: list[_Choice]


class Diagnosed(TypedDict):
    """A diagnostic in a few figures."""

    territory: str  # its name
    edition: str
    forest_campaign: str
    stock_tc: float | None
    deposit_tco2e_per_year: dict[str, float]


class Adoption(Projection):
    """The adopted plan on the inputs that it had then. Its series and its milestones are frozen."""

    revision: int  # where this adoption began; in a copy, the revision that brought it
    adopted_at: str
    engine_version: str
    recomputed: bool  # True if the figures of that day were not kept, and a later engine's stand in
    diagnostic: Diagnosed
    notices: list[Alert]  # about the objectives themselves; the result's warnings have them too


class FollowedYear(TypedDict):
    year: int
    planned_tco2e: float | None
    done_tco2e: float | None
    complete: bool  # False while a lever lacks a year that is due


class FollowedLever(TypedDict):
    """One line of entries. None is unknown, and never 0."""

    lever: int  # the position that takes its entries
    levers: list[int]  # those that it follows: several for land take
    kind: str
    label: str
    unit: str
    # In `unit`, for each year from the follow-up's `quantities_from`.
    planned: list[float | None]
    done: list[float | None]
    lacking_years: list[int]  # up to 2050
    is_aside: bool  # whether its tonnes stand beside the total
    # For each of the follow-up's `years`.
    planned_tco2e: list[float | None]
    done_tco2e: list[float | None]


class FollowUp(TypedDict):
    years: list[FollowedYear]
    last_year: int | None  # of any entry
    quantities_from: int
    levers: list[FollowedLever]
    warnings: list[Alert]
    # From the diagnostic at adoption to today's, by cause: engine, territory, national_data, choices
    # and own_data. None if a step between the two cannot be computed.
    move_tco2e_per_year: NotRequired[dict[str, float] | None]


class Saved(TypedDict):
    number: int
    saved_at: str


class Essentials(TypedDict):
    settings: Json
    totals: Totals
    stocks: dict[str, Stock]
    sequestration_tco2e_per_year: dict[str, float]
    deposit_tco2e_per_year: dict[str, float]
    harvest_m3_per_year: dict[str, float]
    warnings: list[Alert]


class Figures(Essentials):
    """What the engine gives."""

    engine_version: str
    assumptions: Choices
    land_take_ha_per_year: NotRequired[float]
    land_take_estimate_ha_per_year: NotRequired[float | None]  # ours, from the region's
    hedgerow_loss_estimate_km_per_year: NotRequired[float | None]  # ours, from their stock
    left_out: NotRequired[list[LeftOut]]
    beyond_aldo: NotRequired[_BeyondAldo | None]
    forests: dict[str, Forest]
    campaigns_tco2e_per_year: dict[str, float]
    forest_history: NotRequired[dict[str, ForestFlows]]  # by campaign, oldest first
    averaged: NotRequired[bool]
    entered: list[Entered]
    default: Default | None
    sensitivity: NotRequired[list[Sensitivity]]
    sequestration_potential: NotRequired[list[Gain]]
    biomass_potential: NotRequired[BiomassPotential]
    scenario_totals: NotRequired[list[_ScenarioTotal]]
    strategy: NotRequired[_Strategy]
    building_costs: NotRequired[list[_BuildingCost]]
    by_epci: NotRequired[list[Part]]  # where it spans several
    lines: list[Line]
    sources: dict[str, Source]


class Summary(Essentials):
    """What `detail=summary` gives."""

    territory: Subject
    edition: str


class Result(Figures):
    territory: Subject
    edition: str
    bridge: NotRequired[Bridge | None]
    former_edition: NotRequired[EditionStep]
    communes: NotRequired[list[Commune]]
    # A study's.
    title: NotRequired[str | None]
    notes: NotRequired[dict[str, str]]
    periods: NotRequired[dict[str, str]]
    plans: NotRequired[list[Projection]]  # each on this result's own inputs
    adoption: NotRequired[Adoption]
    follow_up: NotRequired[FollowUp]
    revision: NotRequired[Saved]
