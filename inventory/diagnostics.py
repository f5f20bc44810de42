"""Asks the engine for a diagnostic, whichever way the request came in."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import Field

from inventory.engine import diagnostic
from inventory.engine.balance import Balance, compute
from inventory.engine.diagnostic import Json
from inventory.engine.settings import SCALARS, Settings
from inventory.engine.validation import InvalidInput, Model, Name, Problem
from refdata.catalog import catalog

from .memory import room_for
from .territories import Description, Territory, describe, select

Code = Annotated[Name, Field(examples=["200072015"])]


class Scope(Model):
    territories: list[Code] = Field(default_factory=list, max_length=2000)
    described_territory: Description | None = None
    edition: Name | None = None

    def territory(self) -> Territory:
        if bool(self.territories) == bool(self.described_territory):
            message = "Donnez au moins un SIREN, ou bien décrivez un territoire, mais pas les deux."
            raise InvalidInput.at("territories", message)
        if self.described_territory:
            return describe(catalog(self.edition), self.described_territory)
        return select(catalog(self.edition), self.territories)


class DiagnosticRequest(Scope):
    settings: Settings = Settings()

    def territory(self) -> Territory:
        territory = super().territory()
        if self.described_territory and not any(self.settings.areas_ha.values()):
            message = (
                "Un territoire décrit n’a pas de surfaces par défaut : saisissez-en au moins une."
            )
            raise InvalidInput.at("settings.areas_ha", message)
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
    if key in (
        "sealed_share",
        "litter_tc_per_ha",
        "emissions_tco2e_per_year",
        "sensitivity_percent",
    ):
        with suppress(ValueError):
            return float(text.replace(",", ".") if text.startswith("0,") else text)
    return text


def scalar_query(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The scalar settings that differ from their defaults, for a URL."""
    fields = Settings.model_fields
    return {k: v for k, v in settings.items() if k in SCALARS and v != fields[k].default}


def balance_of(territory: Territory, settings: Settings) -> Balance:
    with room_for(territory.units):
        return compute(territory.units, territory.catalog.references, settings)


def diagnose(territory: Territory, settings: Settings) -> Json:
    with room_for(territory.units):
        result = diagnostic.diagnose(territory.units, territory.catalog.references, settings)
    return {"territory": territory.as_json(), "edition": territory.catalog.edition, **result}
