"""Release 1.0's pydantic models of a diagnostic and a trajectory. The product now has typed dicts."""

from pydantic import BaseModel

from inventory.api.schemas import Named
from inventory.engine.settings import Settings


class Subject(Named):
    kind: str
    members: list[Named]


class Totals(BaseModel):
    stock_tc: float | None
    stock_tco2e: float | None
    stock_is_partial: bool
    sequestration_tco2e_per_year: float
    area_ha: float
    population: float
    stock_tc_per_ha: float | None
    stock_tc_per_inhabitant: float | None
    sequestration_tco2e_per_ha_per_year: float | None
    sequestration_tco2e_per_inhabitant_per_year: float | None
    emissions_offset_share: float | None


class Stock(BaseModel):
    area_ha: float | None
    total_tc: float | None
    soil_tc: float | None
    biomass_tc: float | None
    litter_tc: float | None
    dead_wood_tc: float | None
    wood_products_tc: float | None


class Alert(BaseModel):
    code: str
    message: str


class Term(BaseModel):
    input: str
    value: float | None
    unit: str
    source: str
    entered: bool


class Line(BaseModel):
    """value = quantity × coefficient × factor."""

    account: str
    kind: str
    land: str
    item: str
    pool: str
    label: str
    quantity: Term
    coefficient: Term
    factor: float
    value: float | None


class Source(BaseModel):
    label: str
    unit: str
    source: str
    period: str


class Entered(BaseModel):
    input: str
    label: str
    unit: str
    value: float
    default: float | None


class Sensitivity(BaseModel):
    label: str
    down_tco2e: float
    up_tco2e: float


class Default(BaseModel):
    totals: Totals
    deposit_tco2e_per_year: dict[str, float]


class DiagnosticFields(BaseModel):
    territory: Subject
    edition: str
    engine_version: str
    settings: Settings
    assumptions: dict[str, str | float | None]
    totals: Totals
    stocks: dict[str, Stock]
    sequestration_tco2e_per_year: dict[str, float]
    deposit_tco2e_per_year: dict[str, float]
    harvest_m3_per_year: dict[str, float]
    forests: dict[str, dict[str, float | None]]
    campaigns_tco2e_per_year: dict[str, float]
    sensitivity: list[Sensitivity]
    entered: list[Entered]
    default: Default | None
    warnings: list[Alert]
    lines: list[Line]
    sources: dict[str, Source]


class Year(BaseModel):
    """Each figure in tCO2e also comes as `cumulative_…`."""

    year: int
    baseline_tco2e: float
    levers_tco2e: float
    total_tco2e: float
    levers_low_tco2e: float
    levers_high_tco2e: float
    substitution_tco2e: float
    emissions_offset_share: float | None


class Milestone(BaseModel):
    year: int
    deposit_tco2e_per_year: dict[str, float]
    potential_tco2e_per_year: dict[str, float]


class LeverSeries(BaseModel):
    kind: str
    label: str
    source: str
    caution: str
    tco2e: list[float]


class TrajectoryFields(BaseModel):
    territory: Subject
    edition: str
    first_year: int
    years: list[Year]
    milestones: list[Milestone]
    levers: list[LeverSeries]
    sensitivity: list[Sensitivity]
    warnings: list[Alert]
