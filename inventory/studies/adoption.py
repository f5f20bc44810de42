"""What adopting a plan freezes, and how a later result is set against it."""

import json
from collections.abc import Iterator
from typing import Annotated, Any, NotRequired, Self, cast

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from inventory.diagnostics import DiagnosticRequest, balance_of
from inventory.engine import land
from inventory.engine._levers.base import NOT_FROZEN
from inventory.engine.areas import ratio
from inventory.engine.french import number
from inventory.engine.plans.coefficients import LAST_YEAR, MILESTONES
from inventory.engine.plans.follow_up import follow
from inventory.engine.plans.levers import Lever, Plan
from inventory.engine.plans.rollout import Calendar
from inventory.engine.plans.trajectory import Trajectory
from inventory.engine.result import (
    Adoption,
    Alert,
    LeverSeries,
    Milestone,
    Projection,
    Result,
    Year,
    alert,
    by_name,
)
from inventory.engine.validation import Model, Name
from inventory.planning import described_on
from inventory.territories import Territory
from refdata import editions

from . import movement
from .content import Content, Moment, _with_citations

# This is above what any inputs can give, and small enough for every sum to stay finite.
_LARGEST_FIGURE = 1e40
_SAME_TCO2E = 0.5
# Only tonnes are frozen. These figures of a year are always the present revision's.
_OF_TODAY = "cost_eur", "emissions_tco2e"
_FAMILIES = (*land.FAMILIES, "wood_products")
_ROW_OF_FAMILY = {
    family: row
    for row, keys in land.DEPOSIT_ROWS.items()
    for family in _FAMILIES
    if land.MEMBERS.get(family, [family])[0] in keys
}


class _FrozenLever(TypedDict):
    tco2e: list[float]
    low_tco2e: NotRequired[list[float]]
    high_tco2e: NotRequired[list[float]]
    products_aside_tco2e: NotRequired[list[float]]


class Reference(Model):
    """It holds inputs and figures alone. Its words are written anew, from the plan as it is named today."""

    revision: Annotated[int, Field(ge=1, le=1_000_000)]
    adopted_at: Moment
    engine_version: Name
    recomputed: bool
    inputs: DiagnosticRequest
    cited_as_ours: dict[Name, bool] = Field(default_factory=dict, max_length=10)  # as in `Content`
    plan: Plan  # with its first year fixed
    years: list[Year] = Field(max_length=LAST_YEAR - 1999)
    milestones: list[Milestone] = Field(max_length=len(MILESTONES))
    milestones_by_family: list[dict[str, float | None]] | None  # release 2.0 did not save these
    levers: list[_FrozenLever] = Field(max_length=100)
    # The diagnostic of that day.
    stock_tc: float | None
    deposit_tco2e_per_year: dict[str, float]

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        """Refuses a reference that is incomplete or inconsistent, since it may come from a file."""
        years = list(range(self.plan.first_year or LAST_YEAR, LAST_YEAR + 1))
        by_row = [
            self.deposit_tco2e_per_year,
            *(stone["deposit_tco2e_per_year"] for stone in self.milestones),
            *(stone["potential_tco2e_per_year"] for stone in self.milestones),
        ]
        by_family = self.milestones_by_family or []
        series = [cast(list[float], values) for lever in self.levers for values in lever.values()]
        figures = [
            self.stock_tc,
            *(value for row in (*self.years, *by_row, *by_family) for value in row.values()),
            *(max(map(abs, values), default=0) for values in series),
        ]
        if not (
            self.plan.first_year
            and self.inputs.edition not in (None, editions.LATEST)
            and [row["year"] for row in self.years] == years
            and [stone["year"] for stone in self.milestones]
            == [y for y in MILESTONES if y in years]
            and all(rows.keys() == land.DEPOSIT_ROWS.keys() for rows in by_row)
            and len(by_family) in (0, len(self.milestones))
            and all(split.keys() == set(_FAMILIES) for split in by_family)
            and len(self.levers) == len(self.plan.levers)
            and all(len(values) == len(years) for values in series)
            and all(("low_tco2e" in lever) == ("high_tco2e" in lever) for lever in self.levers)
            and all(abs(cast(float, figure or 0)) < _LARGEST_FIGURE for figure in figures)
        ):
            raise ValueError("Les objectifs du plan adopté sont incomplets, ou ont été modifiés.")
        return self

    def is_continued_by(self, plan: Plan, former: Plan, current_year: int) -> bool:
        """Whether `plan`, saved in place of the adopted `former`, is still this adoption."""
        keeps_year = plan.first_year == former.first_year or (
            plan.opening_year(current_year) == self.plan.first_year
        )
        return keeps_year and acts_alike(plan, self.plan)


def _substance(lever: Lever) -> str:
    """A lever without its name, cost and sheet, as text that can be sorted. A default of 0 equals an entered 0.0."""
    return str(json.loads(lever.model_dump_json(exclude=NOT_FROZEN), parse_int=float))


def acts_alike(plan: Plan, other: Plan) -> bool:
    """Whether two plans differ by no more than their names, their levers' order and their first year."""
    one, two = (
        (each.kinetics, each.forest_sink_change_percent, sorted(map(_substance, each.levers)))
        for each in (plan, other)
    )
    return one == two


def _without_extras(plan: dict[str, Any]) -> dict[str, Any]:
    """A plan's JSON without its emissions, costs and sheets."""
    kept = {key: value for key, value in plan.items() if key != "emissions_tco2e"}
    if "levers" in plan:
        kept["levers"] = [
            {k: v for k, v in x.items() if k not in ("cost", "sheet")} for x in plan["levers"]
        ]
    return kept


def freeze(content: Content, result: Result, **facts: Any) -> Reference:
    """The reference of the plan that `content` adopts. `facts` say when, and whether it is recomputed."""
    position = next(n for n, plan in enumerate(content.plans) if plan.adopted)
    projection, inputs = result["plans"][position], content.as_json()
    return Reference.parse(
        {
            "engine_version": result["engine_version"],
            "inputs": {key: inputs[key] for key in DiagnosticRequest.model_fields if key in inputs},
            "plan": _without_extras(inputs["plans"][position])
            | {"first_year": projection["first_year"]},
            "years": [
                {k: v for k, v in row.items() if k not in _OF_TODAY} for row in projection["years"]
            ],
            "milestones": projection["milestones"],
            "milestones_by_family": projection.get("milestones_by_family"),
            "levers": [
                {key: by_name(lever, key) for key in _FrozenLever.__annotations__ if key in lever}
                for lever in projection["levers"]
            ],
            "stock_tc": result["totals"]["stock_tc"],
            "deposit_tco2e_per_year": result["deposit_tco2e_per_year"],
            **({"cited_as_ours": cited} if (cited := content.cited_as_ours) else {}),
            **facts,
        }
    )


def followed(
    result: Result, content: Content, reference: Reference, year: int = LAST_YEAR
) -> Result:
    """The result of `content`, with the frozen objectives of its adopted plan and what was done.

    `year` is that of the save.
    """
    assert content.adopted_plan
    plan = content.adopted_plan.model_copy(update={"first_year": reference.plan.first_year})
    territory = reference.inputs.territory()
    earliest = min((entry.year for entry in content.progress), default=LAST_YEAR)
    balance = _with_citations(
        balance_of(territory, reference.inputs.settings), reference.cited_as_ours
    )
    planned = Trajectory(balance, plan, Calendar(plan, LAST_YEAR, earliest))
    today = described_on(territory, planned)
    notices = list(_notices(reference, today, territory, result))
    adoption: Adoption = {
        **today,
        "years": list(map(_frozen_year, reference.years, today["years"])),
        "milestones": reference.milestones,
        "milestones_by_family": reference.milestones_by_family or _split_today(reference, today),
        "levers": _frozen_levers(reference, plan, today),
        "revision": reference.revision,
        "adopted_at": reference.adopted_at.isoformat(),
        "engine_version": reference.engine_version,
        "recomputed": reference.recomputed,
        "diagnostic": {
            "territory": territory.name,
            "edition": territory.catalog.edition,
            "forest_campaign": balance.assumptions.campaign,
            "stock_tc": reference.stock_tc,
            "deposit_tco2e_per_year": reference.deposit_tco2e_per_year,
        },
        "notices": notices,
    }
    follow_up = follow(planned, content.progress, year)
    move = result["totals"]["sequestration_tco2e_per_year"] - sum(
        reference.deposit_tco2e_per_year.values()
    )
    follow_up["move_tco2e_per_year"] = movement.by_cause(reference.inputs, content, move)
    warnings = [*result["warnings"], *notices]
    return result | {"adoption": adoption, "follow_up": follow_up, "warnings": warnings}


def _frozen_year(frozen: Year, today: Year) -> Year:
    share = ratio(frozen["total_tco2e"], today["emissions_tco2e"])
    return cast(
        Year,
        {
            **frozen,
            **{key: by_name(today, key) for key in _OF_TODAY},
            "emissions_offset_share": share,
        },
    )


def _frozen_levers(reference: Reference, plan: Plan, today: Projection) -> list[LeverSeries]:
    """The levers' frozen series, in today's order and under today's names."""
    frozen = dict(zip(map(_substance, reference.plan.levers), reference.levers, strict=True))
    return [
        cast(LeverSeries, _words_of(described) | dict(frozen[_substance(lever)]))
        for lever, described in zip(plan.levers, today["levers"], strict=True)
    ]


def _words_of(lever: LeverSeries) -> dict[str, object]:
    """A lever's description without today's series: a range that was not frozen is no part of the objectives."""
    return {key: value for key, value in lever.items() if key not in _FrozenLever.__annotations__}


def _split_today(reference: Reference, today: Projection) -> list[dict[str, float | None]]:
    """Today's engine splits a frozen row by family only where it finds the same sum."""
    splits = []
    for then, now, split in zip(
        reference.milestones, today["milestones"], today["milestones_by_family"], strict=True
    ):
        frozen, found = then["deposit_tco2e_per_year"], now["deposit_tco2e_per_year"]
        splits.append(
            {
                family: frozen.get(
                    family, split[family] if abs(frozen[row] - found[row]) < _SAME_TCO2E else None
                )
                for family, row in _ROW_OF_FAMILY.items()
            }
        )
    return splits


def _notices(
    reference: Reference, today: Projection, territory: Territory, result: Result
) -> Iterator[Alert]:
    if reference.recomputed:
        yield alert(
            "adoption_recomputed",
            "Les objectifs calculés le jour de l’adoption n’ont pas été conservés. Ceux-ci sont recalculés "
            "sur les mêmes saisies, et peuvent différer de ceux du document adopté.",
            "Comparez-les à ce document.",
        )
    pairs = zip(reference.years, today["years"], strict=True)
    then, now = max(pairs, key=lambda pair: abs(pair[0]["total_tco2e"] - pair[1]["total_tco2e"]))
    if abs(then["total_tco2e"] - now["total_tco2e"]) > _SAME_TCO2E:
        yield alert(
            "objectives_differ",
            "Les objectifs adoptés sont gardés tels quels, mais le calcul actuel en donnerait d’autres sur les "
            f"mêmes saisies : {number(now['total_tco2e'])} tCO₂e par an en {now['year']}, au lieu de "
            f"{number(then['total_tco2e'])}. Le suivi compare le réalisé au prévu de ce calcul actuel.",
            "Pour figer les chiffres actuels, retirez l’adoption, puis adoptez le plan à nouveau.",
        )
    now_territory, then_territory = result["territory"], territory.as_json()
    if any(
        by_name(now_territory, k) != by_name(then_territory, k) for k in ("code", "description")
    ):
        yield alert(
            "adoption_other_territory",
            f"Le plan a été adopté pour un autre territoire, {territory.name} : ses objectifs et son suivi "
            "restent ceux de ce territoire.",
            "Pour en fixer d’autres, retirez l’adoption, puis adoptez le plan à nouveau.",
        )
    if result["edition"] != territory.catalog.edition:
        yield alert(
            "adoption_other_edition",
            "Le plan a été adopté sur une autre édition des données : "
            f"{editions.declared(territory.catalog.edition).label}. Ses objectifs restent ceux d’alors, et "
            "ne se comparent pas directement à ce diagnostic.",
        )
