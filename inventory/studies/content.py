"""What a user saves. Released keys must stay readable: they sit in databases and exported files."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, Field, ValidationInfo, field_validator

from inventory.diagnostics import DiagnosticRequest, balance_of, diagnose
from inventory.engine._sources import estimates
from inventory.engine.alerts import Alert
from inventory.engine.balance import Balance
from inventory.engine.entries import entry_at
from inventory.engine.french import counted, listing, number, uncapitalised
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import Plan
from inventory.engine.plans.progress import MOST_ENTRIES, ProgressEntry, problems
from inventory.engine.plans.rollout import Calendar
from inventory.engine.plans.trajectory import Trajectory
from inventory.engine.result import Json, Result, Totals, alert
from inventory.engine.settings import AMOUNTS, Settings, split_member
from inventory.engine.validation import (
    MOST_PROBLEMS,
    InvalidInput,
    Model,
    Name,
    Nested,
    Text,
    described,
)
from inventory.planning import project_on
from inventory.plumbing.jsontext import MOST_KEYS
from refdata.catalog import catalog

from ._limits import MOST_PLANS

Moment = Annotated[
    AwareDatetime,
    Field(
        strict=False,
        ge=datetime.fromisoformat("2000-01-01T00:00Z"),
        le=datetime.fromisoformat("2200-01-01T00:00Z"),
    ),
    # PostgreSQL takes no offset beyond 16 hours.
    AfterValidator(lambda moment: moment.astimezone(UTC)),
]


def _adopted(plans: list[Plan]) -> Plan | None:
    return next((plan for plan in plans if plan.adopted), None)


def _notable(path: str) -> str:
    member, plain = split_member(path)
    if not entry_at(path) and plain not in (AMOUNTS if member else Settings.model_fields):
        raise ValueError("Une note se rattache à un réglage, comme « areas_ha.cropland ».")
    return path


_Notable = Annotated[str, AfterValidator(_notable)]


def member_in(path: str) -> str:
    """The code of the member whose figure, source or period an input is; empty for the territory's own."""
    return split_member(path.removeprefix("notes.").removeprefix("periods."))[0]


class Inherited(Model):
    """What a study has kept, unchanged, from a territory that it no longer covers."""

    territory: Name
    # The paths of the inherited inputs, as in a revision's differences.
    inputs: list[Name] = Field(min_length=1, max_length=5000)


class Content(DiagnosticRequest):
    title: Name | None = described("Titre de l’étude", default=None)
    notes: dict[_Notable, Text] = Field(default_factory=dict, max_length=MOST_KEYS)
    # The years that an entry describes, as typed, such as "2011-2021". Keys are those of `notes`.
    periods: dict[_Notable, Name] = Field(default_factory=dict, max_length=MOST_KEYS)
    plans: list[Plan] = Field(default_factory=list, max_length=MOST_PLANS)
    # In a copy on another perimeter: the one that its hectares were entered for, until they are reviewed.
    entered_for: Name | None = None
    inherited: Inherited | None = None  # saving sets it; leaving it out confirms those inputs
    progress: list[ProgressEntry] = Field(default_factory=list, max_length=MOST_ENTRIES)
    # While no plan is adopted: the one whose levers `progress` counts. Saving sets it.
    progress_plan: Plan | None = None

    def with_plans(self, plans: list[Plan]) -> "Content":
        """A copy with these plans and no progress, so that saving carries the progress to the levers' new places."""
        kept = {k: v for k, v in self.as_json().items() if k not in ("progress", "progress_plan")}
        return Content.parse(kept | {"plans": [plan.as_json() for plan in plans]})

    def with_progress(self, entries: list[ProgressEntry]) -> "Content":
        return Content.parse(self.as_json() | {"progress": [entry.as_json() for entry in entries]})

    @property
    def adopted_plan(self) -> Plan | None:
        return _adopted(self.plans)

    @field_validator("progress", mode="before")
    @classmethod
    def _fits_the_plan(cls, rows: object, info: ValidationInfo) -> object:
        if isinstance(rows, list) and len(rows) <= MOST_ENTRIES:
            found = problems(rows, _adopted(info.data.get("plans", [])))
            if found:
                raise Nested(found[:MOST_PROBLEMS])
        return rows

    @field_validator("plans")
    @classmethod
    def _one_adopted(cls, plans: list[Plan]) -> list[Plan]:
        if sum(plan.adopted for plan in plans) > 1:
            raise ValueError("Un seul plan peut être le plan adopté.")
        return plans

    @property
    def settings_in_force(self) -> Settings:
        return self.settings.with_defaults(catalog(self.edition).references.default_choices)

    @property
    def cited_as_ours(self) -> dict[str, bool]:
        """For each input that we can estimate and that cites a source: whether that is our estimate."""
        cited = [(split_member(path)[1], note) for path, note in self.notes.items() if note]
        return {
            name: (name, estimate.source) in cited
            for name, estimate in estimates().items()
            if name in dict(cited)
        }

    def balance(self) -> Balance:
        return _with_citations(balance_of(self.territory(), self.settings), self.cited_as_ours)

    def completed(self) -> "Content":
        """A copy with a title and its edition's own code, so that loading another edition changes no figure."""
        territory = self.territory()
        for position, plan in enumerate(self.plans):
            if any(lever.may_be_refused for lever in plan.levers):
                try:
                    Trajectory(self.balance(), plan, Calendar(plan, LAST_YEAR))
                except InvalidInput as error:
                    raise InvalidInput(error.under(f"plans.{position}")) from None
        known = {"edition": territory.catalog.edition, "title": self.title or territory.name[:200]}
        return Content.parse(self.as_json() | known)


def _with_citations(balance: Balance, cited_as_ours: Mapping[str, bool]) -> Balance:
    return replace(balance, assumptions=replace(balance.assumptions, cited_as_ours=cited_as_ours))


def compute(content: Content, year: int) -> Result:
    """A content's result. `year` is that of the save, where a plan's series starts whenever it is computed."""
    territory, plans = content.territory(), []
    if content.plans:
        balance = content.balance()
        plans = [project_on(territory, balance, plan, year) for plan in content.plans]
    result = diagnose(territory, content.settings, year=year)
    result["warnings"][:0] = _from_elsewhere(content)
    return result | {
        "title": content.title,
        "notes": content.notes,
        "periods": content.periods,
        "plans": plans,
    }


def _from_elsewhere(content: Content) -> Iterator[Alert]:
    """Warnings on what was entered for another territory."""
    if inherited := content.inherited:
        yield alert(
            "kept_from_other_territory",
            f"Cette étude portait sur un autre territoire, {inherited.territory}, dont elle garde "
            f"{listing(_kept_in_words(content, inherited.inputs), most=20)}.",
            "Remplacez-les, ou confirmez qu’ils valent ici. Pour repartir de la seule méthode, prenez « Réutiliser ».",
        )
    if content.entered_for:
        yield alert(
            "entered_for_former_perimeter",
            f"Les surfaces locales et les volumes ont été saisis pour {content.entered_for}, dont "
            "l’ancien périmètre n’est pas celui-ci.",
            "Mettez-les à jour, puis enregistrez les données de l’étude.",
        )
    if names := [f"« {plan.name} »" for plan in content.plans if plan.quantities_to_confirm]:
        yield alert(
            "quantities_to_confirm",
            f"Les actions de {listing(names)} sont reprises d’un autre territoire : leurs intitulés, leurs "
            "quantités et leurs années restent à confirmer.",
            "Ajustez-les dans l’onglet « Plans d’action », puis confirmez-les.",
        )


def _kept_in_words(content: Content, paths: list[str]) -> list[str]:
    heads = dict.fromkeys(path.partition(".")[0] for path in paths)
    fields = Settings.model_fields
    figures = [uncapitalised(str(fields[head].title)) for head in heads if head in fields]
    actions = sum(len(plan.levers) for plan in content.plans)
    others = {
        "notes": "des sources",
        "periods": "des périodes",
        "name": f"le nom « {content.name} »",
        "title": "le titre",
        "plans": "un plan adopté" if content.adopted_plan else counted(actions, "action"),
        "progress": "l’avancement",
    }
    named = [text for head, text in others.items() if head in heads]
    return [f"des saisies ({listing(figures, most=20)})", *named] if figures else named


def import_warnings(
    recorded: Json | None, totals: Totals, *, has_plans: bool = False
) -> list[Alert]:
    """A file's figures are never shown as ours: they are computed again, and compared."""
    if not recorded:
        return []
    stock, flow = (recorded[key] for key in ("stock_tc", "sequestration_tco2e_per_year"))
    pairs = (stock, totals["stock_tc"]), (flow, totals["sequestration_tco2e_per_year"])
    if all(
        then == now or (None not in (then, now) and abs(then - now) < 0.01) for then, now in pairs
    ):
        message = (
            "Les plans du fichier importé venaient d’une version antérieure, dont plusieurs leviers "
            "étaient surestimés. Ils sont recalculés, et leurs chiffres peuvent différer de ceux d’alors."
        )
        changed = has_plans and recorded["engine_version"].startswith("1.")
        return [alert("imported_plans_recomputed", message)] if changed else []
    message = (
        f"Le fichier importé portait d’autres résultats (moteur {recorded['engine_version']}) : "
        f"{number(flow)} tCO₂e par an, pour un stock de {number(stock)} tC. Ceux-ci sont recalculés."
    )
    return [alert("imported_result_differs", message)]
