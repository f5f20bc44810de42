"""Asks the engine for a diagnostic, whichever way the request came in."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Any, TypeVar, cast

from django.utils import timezone
from pydantic import Field

from inventory.engine import diagnostic, forests
from inventory.engine.balance import Balance, compute
from inventory.engine.indicators import Tally, tally_of
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.result import Alert, Commune, Result, Summary
from inventory.engine.settings import SCALARS, Settings
from inventory.engine.validation import InvalidInput, Model, Name, Problem, described, labels_of
from refdata.catalog import Catalog
from refdata.departments import COMMUNE
from refdata.editions import DEFAULT_BY_COMMUNE

from .geography import inventories, perimeters
from .geography.bridge import bridge
from .geography.edition_step import edition_step
from .plumbing.fairness import room_for
from .territories import MOST_CODES, Description, Territory, describe, edition_for, select

Code = Annotated[Name, Field(examples=["200072015"])]

# A result lists the communes of any département, but not those of a large region.
MOST_COMMUNES_LISTED = 1000


class Scope(Model):
    territories: list[Code] = Field(default_factory=list, max_length=MOST_CODES)
    name: Name | None = described("Nom du territoire", default=None)
    described_territory: Description | None = None
    edition: Name | None = None

    def territory(self) -> Territory:
        if bool(self.territories) == bool(self.described_territory):
            message = "Donnez au moins un SIREN, ou bien décrivez un territoire, mais pas les deux."
            raise InvalidInput.at("territories", message)
        edition = edition_for(self.edition, self.territories)
        if self.described_territory:
            return describe(edition, self.described_territory)
        return select(edition, self.territories).named(self.name)


class DiagnosticRequest(Scope):
    settings: Settings = Settings()

    def territory(self) -> Territory:
        territory = super().territory()
        if self.described_territory and not any(self.settings.areas_ha.values()):
            message = (
                "Un territoire décrit n’a pas de surfaces par défaut : saisissez-en au moins une."
            )
            raise InvalidInput.at("settings.areas_ha", message)
        try:
            forests.check_campaign(territory.catalog.references, self.settings)
            # There may be no land to take it from, and no such member.
            if self.settings.land_take_ha_per_year or self.settings.members:
                balance_of(territory, self.settings)
        except InvalidInput as error:
            raise InvalidInput(error.under("settings")) from None
        return territory


S = TypeVar("S", bound=Scope)


def parse_request(model: type[S], data: object) -> tuple[S, Territory]:
    """Reports unknown territories together with the request's other problems."""
    try:
        request = model.parse(data)
    except InvalidInput as error:
        raise InvalidInput([*_lookup_problems(data), *error.problems]) from None
    return request, request.territory()


def _lookup_problems(data: object) -> list[Problem]:
    if isinstance(data, dict):
        with suppress(InvalidInput):
            scope = Scope.parse({k: v for k, v in data.items() if k in Scope.model_fields})
            try:
                scope.territory()
            except InvalidInput as error:
                return error.problems
    return []


def name_in(query: Mapping[str, Any]) -> str:
    """The name that a URL gives its territory, if any."""
    given = str(query.get("name", "")).strip()
    return Scope.parse({"name": given}).name or "" if given else ""


def settings_from_query(query: Iterable[tuple[str, list[str]]]) -> Settings:
    """The scalar settings, as they come in a URL."""
    data: dict[str, Any] = {}
    problems = []
    for key, values in query:
        if len(set(values)) > 1:
            problems.append(Problem(key[:80], "Ce paramètre est donné plusieurs fois."))
        elif key in Settings.model_fields and key not in SCALARS:
            problems.append(Problem(key, "Ce réglage se donne dans le corps de POST diagnostics/."))
        else:
            data[key] = _scalar(key, values[0])
    try:
        settings = Settings.parse(data)
    except InvalidInput as error:
        raise InvalidInput(problems + error.problems) from None
    if problems:
        raise InvalidInput(problems)
    return settings


def _scalar(key: str, text: str) -> str | float:
    if key in SCALARS and not labels_of(Settings.model_fields[key]):
        with suppress(ValueError):
            return float(text.replace(",", ".") if text.startswith("0,") else text)
    return text


def scalar_query(settings: Mapping[str, Any], catalog: Catalog | None = None) -> dict[str, Any]:
    """The scalar settings that a URL must give, since they are not the edition's defaults."""
    usual = {name: field.default for name, field in Settings.model_fields.items()}
    for name, value in catalog.references.default_choices.items() if catalog else ():
        usual[name] = value if catalog and catalog.page_choices[name] == value else None
    return {k: v for k, v in settings.items() if k in SCALARS and v != usual[k]}


def balance_of(territory: Territory, settings: Settings) -> Balance:
    with room_for(territory.units):
        return compute(territory.units, territory.catalog.references, settings, merged=True)


def _scenarios_year(year: int | None = None) -> int:
    """The year in which scenarios start: the one given, or else the current one."""
    return min(year or timezone.localdate().year, LAST_YEAR)


def diagnose(
    territory: Territory, settings: Settings, *, brief: bool = False, year: int | None = None
) -> Result:
    """A territory's result. A `brief` one has what a page first shows: no sensitivity, potentials or communes.

    Its scenarios start in `year`, by default the current one.
    """
    units, edition = territory.units, territory.catalog
    with room_for(units):
        figures = diagnostic.diagnose(
            units, edition.references, settings, brief=brief, first_year=_scenarios_year(year)
        )
    figures["warnings"] += _warnings_of_place(territory, settings)
    figures["forest_history"] = inventories.history(territory, figures)
    result = cast(Result, {"territory": territory.as_json(), "edition": edition.edition, **figures})
    result["bridge"] = bridge(territory, settings, figures["deposit_tco2e_per_year"])
    if step := edition_step(territory, figures):
        result["former_edition"] = step
    if lists_communes(territory) and not brief:
        result["communes"] = list(ByCommune(territory, settings))
    return result


def summarise(territory: Territory, settings: Settings) -> Summary:
    with room_for(territory.units):
        figures = diagnostic.essentials(territory.units, territory.catalog.references, settings)
    figures["warnings"] += _warnings_of_place(territory, settings)
    return {"territory": territory.as_json(), "edition": territory.catalog.edition, **figures}


def _warnings_of_place(territory: Territory, settings: Settings) -> list[Alert]:
    """The warnings on a territory's perimeter and land take that need another edition than its own."""
    one_off = perimeters.one_off_change(territory)
    if one_off and balance_of(territory, settings).assumptions.has_local_land_take:
        one_off = []
    return [*perimeters.warnings(territory), *one_off]


def lists_communes(territory: Territory) -> bool:
    return territory.units.are_communes and len(territory.units) <= MOST_COMMUNES_LISTED


class ByCommune(Sequence[Commune]):
    """Each commune's part of a result. Rows are made as they are read: France has 34,746."""

    def __init__(self, territory: Territory, settings: Settings) -> None:
        self.units = territory.units
        if not self.units.are_communes:
            message = (
                "Les résultats par commune demandent un territoire d’une édition par commune, comme "
                f"{DEFAULT_BY_COMMUNE.code}."
            )
            raise InvalidInput.at("edition", message)
        with room_for(self.units):
            self.tally: Tally = tally_of(self.units, territory.catalog.references, settings)
        coverage = territory.catalog.coverage
        self._landless = set(coverage.gaps.landless if coverage else ())
        self.flows = self.tally.flow_tco2e_per_year

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[n] for n in range(len(self))[position]]
        return {
            "code": COMMUNE + self.units.codes[position],
            "insee": self.units.codes[position],
            "name": self.units.names[position],
            "population": int(self.tally.population[position]),
            "area_ha": float(self.tally.area_ha[position]),
            "stock_tc": float(self.tally.stock_tc[position]),
            "sequestration_tco2e_per_year": float(self.flows[position]),
            "estimated": bool(self.units.parent_size[position] != 1),
            **({"has_no_data": True} if self.units.codes[position] in self._landless else {}),
        }
