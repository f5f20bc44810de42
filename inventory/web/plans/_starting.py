"""The builder's ways to fill a plan at once: a scenario, a goal, or the national path of emissions."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any

from inventory.engine._levers.cost import Cost, Euros
from inventory.engine.balance import Balance
from inventory.engine.french import _euros, listing, sentences, whole
from inventory.engine.plans import _emissions, _goals, _scenarios
from inventory.engine.plans._scenarios import SCENARIOS
from inventory.engine.plans.actions import ACTIONS, trial
from inventory.engine.plans.coefficients import LAST_YEAR
from inventory.engine.plans.levers import KINDS, Plan, Year
from inventory.engine.validation import InvalidInput, Model, OneOf, described
from inventory.reports import _costs
from inventory.studies.content import Content
from inventory.web import _forms

from . import draft as drafts
from .draft import Draft

_PREFIX, _EMISSIONS = "goal.", "emissions_tco2e"
_AIMS = "budget_eur", "total_tco2e_per_year", "emissions_percent"
# The form's field for each of the search's, where their names differ.
_FIELDS = {"goal": _AIMS[0], "goal.emissions_share": "emissions_percent"}


class _Asked(Model):
    budget_eur: Euros | None = described("Un budget", "€", default=None)
    total_tco2e_per_year: float | None = described(
        "Ou une séquestration nette", "tCO₂e/an", default=None
    )
    emissions_percent: float | None = described(
        "Ou une part des émissions", "%", default=None, ge=0, le=1000
    )
    first_year: Year | None = described("Première année", default=None)
    year: Year | None = described("Échéance, sauf pour un budget", default=None)
    ceiling: Annotated[str, OneOf({key: each.name for key, each in SCENARIOS.items()})] = described(
        "Rythme à ne pas dépasser", default="maximum"
    )


class Start:
    """What was asked of these ways, and what came of it."""

    def __init__(self, content: Content, typed: Mapping[str, Any], year: int) -> None:
        self._content, self._typed, self._year = content, typed, min(year, LAST_YEAR)
        defaults = {"first_year": str(self._year), "year": str(LAST_YEAR)}
        self._asked, self._fields = _forms.filled(_Asked, typed, defaults, _PREFIX)
        self.errors: dict[str, str] = {}
        self.is_tried = self.is_out_of_reach = False
        self.outcome = ""
        self.given_name = str(
            typed.get("goal.given_name", "")
        )  # the plan's, while it is not the user's

    @cached_property
    def _balance(self) -> Balance:
        return self._content.balance()

    def applied(self, action: str, draft: Draft) -> Draft:
        verb, _, key = action.partition(":")
        has_aim = any(self._typed.get(_PREFIX + name) for name in _AIMS)
        if verb == "national-path":
            return self._on_national_path(draft)
        if verb == "scenario" and key in SCENARIOS:
            own = {
                name: text for name, text in self._typed.items() if name == f"{_PREFIX}first_year"
            }
            asked, _ = _forms.filled(_Asked, own, {}, _PREFIX)
            self.is_tried = not asked
            if asked:
                first_year = asked.first_year or self._year
                return self._filled(
                    draft, _scenarios.plan(self._balance.assumptions, key, first_year)
                )
        # The Enter key sends "refresh".
        elif verb == "goal" or (verb == "refresh" and has_aim and not draft.get("levers")):
            self.is_tried = True
            if found := self._found(draft):
                return self._filled(draft, found.plan)
        return draft

    def _filled(self, draft: Draft, plan: Plan) -> Draft:
        """The draft with that plan's actions and method, and its name unless the user has typed one.

        An action that stays keeps its cost and its sheet.
        """
        filled: Draft = drafts.from_json(plan.as_json())
        former = list(draft.get("levers", ()))
        for lever in filled["levers"]:
            if same := next((line for line in former if _is_same_action(lever, line)), None):
                former.remove(same)
                lever |= {
                    name: same[name]
                    for name in ("cost", "sheet")
                    if name in same and name not in lever
                }
        if draft.get("name", "") not in ("", self.given_name):
            filled["name"] = draft["name"]
        else:
            self.given_name = plan.name
        return filled | ({_EMISSIONS: draft[_EMISSIONS]} if _EMISSIONS in draft else {})

    def _on_national_path(self, draft: Draft) -> Draft:
        year, typed = str(_emissions.BASE_YEAR), draft.get(_EMISSIONS, {})
        plan, _ = drafts.check({_EMISSIONS: {y: text for y, text in typed.items() if y == year}})
        base_tco2e = (
            plan and plan.emissions_tco2e.get(year)
        ) or self._balance.assumptions.emissions_tco2e_per_year
        if not base_tco2e:
            self.errors[f"plan.{_EMISSIONS}.{year}"] = (
                "Donnez d’abord ces émissions, d’où part la trajectoire."
            )
            return draft
        path = {y: round(own) or own for y, own in _emissions.national_path(base_tco2e).items()}
        earlier = {y: text for y, text in typed.items() if y < year}
        return draft | {_EMISSIONS: earlier | drafts.from_json(path)}

    def _found(self, draft: Draft) -> _goals.Found | None:
        emitting, _ = drafts.check({_EMISSIONS: draft.get(_EMISSIONS, {})})
        costs = _costs_of_lines(draft) | {
            x["key"]: x["cost"] for x in self.actions if x["is_priced"]
        }
        if not (self._asked and emitting and all(costs.values())):
            return None
        goal = self._asked.model_dump(include={*_AIMS, "year"})
        if (share := goal.pop("emissions_percent")) is not None:
            goal["emissions_share"] = share / 100
        search = self._asked.model_dump(include={"first_year", "ceiling"}) | {
            "goal": goal if goal["budget_eur"] is None else goal | {"year": None},
            "exclude": [each["key"] for each in self.actions if each["excluded"].value],
            "costs": {key: cost.as_json() for key, cost in costs.items()},
            _EMISSIONS: emitting.emissions_tco2e,
        }
        try:
            found = _goals.reach(self._balance, _goals.Search.parse(search), self._year)
        except InvalidInput as error:
            for field, message in error.problems:
                self.errors[_PREFIX + _FIELDS.get(field, field.removeprefix(_PREFIX))] = message
            return None
        self.outcome, self.is_out_of_reach = (
            _in_words(found, self._asked.year or LAST_YEAR),
            not found.reachable,
        )
        return found

    @property
    def fields(self) -> dict[str, _forms.Field]:
        def shown(field: _forms.Field) -> _forms.Field:
            return field._replace(
                error=self.errors.get(field.name, field.error) if self.is_tried else ""
            )

        return {field.name.removeprefix(_PREFIX): shown(field) for field in self._fields}

    @cached_property
    def actions(self) -> list[dict[str, Any]]:
        """The actions that a goal can take here, each with its box to rule it out and its own price."""
        levers = _scenarios.levers(self._balance.assumptions, 1, self._year)
        return list(map(self._action, (key for key in _scenarios.KEYS if key in dict(levers))))

    def _action(self, key: str) -> dict[str, Any]:
        prefix, lever = f"{_PREFIX}costs.{key}.", trial(key)
        cost, fields = _forms.filled(Cost, self._typed, {}, prefix)
        is_priced, usual, unit = (
            any(field.value for field in fields),
            lever.usual_price,
            lever.priced_unit[0],
        )
        box = f"{_PREFIX}exclude.{key}"
        return {
            "key": key,
            "excluded": _forms.Field(
                box, f"Écarter : {ACTIONS[key].title}", self._typed.get(box, ""), "", checkbox=True
            ),
            "usual": _costs.by_unit(usual.setup_eur, usual.yearly_eur, unit)
            if usual
            else _costs.UNKNOWN,
            "fields": [
                field._replace(
                    error=field.error if is_priced else "", unit=field.unit and f"€/{unit}"
                )
                for field in fields
                if key in _goals.PRICED
            ],
            "is_priced": is_priced and key in _goals.PRICED,
            "cost": cost,
        }

    @property
    def has_options(self) -> bool:
        """Whether the folded options hold an answer or a fault."""
        is_faulty = any(self.fields[name].error for name in ("first_year", "year", "ceiling"))
        return is_faulty or any(
            each["is_priced"] or each["excluded"].value for each in self.actions
        )

    @property
    def scenarios(self) -> Iterator[tuple[str, str]]:
        return ((key, each.name) for key, each in SCENARIOS.items())


def _is_same_action(lever: Draft, other: Draft) -> bool:
    names = "kind", *KINDS[lever["kind"]].IDENTITY
    return all(lever.get(name) == other.get(name) for name in names)


def _costs_of_lines(draft: Draft) -> dict[str, Any]:
    """The costs that were typed on the plan's lines, by action. None for one that is faulty."""
    found = {}
    for key in _goals.PRICED:
        lever = drafts.from_json(ACTIONS[key].lever)
        for line in draft.get("levers", ()):
            chosen = {name: line.get(name) for name in [KINDS[lever["kind"]].CHOICE] if name}
            if "cost" in line and _is_same_action(lever | chosen, line):
                found[key] = _forms.filled(Cost, line["cost"], {})[0]
    return found


def _in_words(found: _goals.Found, year: int) -> str:
    if found.unspent_eur is not None:
        verdict = (
            "Ce budget est le coût complet des actions, pour tous ceux qui le supportent et sur vingt ans, et non la "
            "seule dépense de la collectivité."
        )
        if found.unspent_eur >= 1:
            verdict += f" Il en reste {_euros(found.unspent_eur)} : six ans ne suffisent pas à en engager plus."
    elif found.reachable:
        is_met = not any(lever.price for lever in found.plan.levers)
        verdict = f"Cet objectif est atteint en {year}{', sans action payante' if is_met else ''}."
    else:
        verdict = (
            f"Cet objectif est hors de portée : avec toutes les actions qui ont un prix, il manque encore "
            f"{whole(found.shortfall_tco2e_per_year)} tCO₂e par an en {year}."
        )
    unpriced = [f"« {ACTIONS[key].title} »" for key in found.unpriced]
    return sentences(
        verdict,
        "Les actions les moins chères viennent d’abord."
        if sum(bool(x.price) for x in found.plan.levers) > 1
        else "",
        f"Faute de prix, ce plan ne prend pas {listing(unpriced)}." if unpriced else "",
    )
