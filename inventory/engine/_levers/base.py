"""What a kind of lever declares. Its fields are its inputs, and give its form and its schema."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator

from inventory.engine import land
from inventory.engine.arrays import Array
from inventory.engine.assumptions import Assumptions
from inventory.engine.french import number, short
from inventory.engine.plans import coefficients as known
from inventory.engine.plans.site import Site
from inventory.engine.result import Alert, Json, alert
from inventory.engine.settings import Hectares
from inventory.engine.validation import Model, Name, Nested, OneOf, Problem, described, unit_of

from .cost import Cost, Price, Sheet
from .effect import Effect
from .progress import HECTARES, Rule

# The catalogue's themes.
SOILS, TREES, CROPS, MEADOWS, WOOD, OTHER = THEMES = (
    "Préserver et restaurer les sols",
    "Planter des arbres",
    "Cultiver autrement",
    "Gérer les prairies",
    "Utiliser le bois",
    "Compter une autre action",
)
NO_EFFECT, LACKS_SOURCE = "Sans effet ici", "lever_lacks_source"
BEYOND_ALL = alert(
    "levers_exceed_trend",
    "Ensemble, ces leviers réduisent l’artificialisation ou la récolte de plus de 100 %. Le calcul s’arrête à 100 %.",
    "Gardez-en un.",
)
# The fields that move no tonne, so that changing them begins no new adoption.
NOT_FROZEN = {"label", "cost", "sheet"}
Year = Annotated[int, Field(ge=2000, le=known.LAST_YEAR)]


def one_of(table: Mapping[str, Any]) -> OneOf:
    return OneOf({key: row.label for key, row in table.items()})


def refuse(field: str, message: str) -> Nested:
    return Nested([Problem(field, message)])


class Action(NamedTuple):
    theme: str
    title: str
    lever: dict[str, Any]
    amount: str = "area_ha"  # the field that says how much


class Store(NamedTuple):
    """The words for a lever that builds up a stock, which counts for more than its yearly flow."""

    label: str  # a plural
    decline: str  # when that stock falls


class Timed(Model):
    # A kind overrides only what concerns it. A docstring here would go into the API's schema.
    TITLE: ClassVar[str]
    ACTIONS: ClassVar[dict[str, Action]] = {}  # its entries in the catalogue, by key
    # The fields that can say how much of it there is, the usual one first. A lever has one of them.
    AMOUNTS: ClassVar[tuple[str, ...]] = ("area_ha",)
    PROGRESS: ClassVar[tuple[Rule, ...]] = (HECTARES,)  # a rule for each of those
    IDENTITY: ClassVar[tuple[str, ...]] = ()  # the fields whose change makes another action
    STAND_INS: ClassVar[Json] = {}  # for the catalogue's trial: what only a user can give
    UNMAPPED: ClassVar[tuple[str, ...]] = ()  # its actions for which no eligible area is known
    IS_IN_POTENTIAL: ClassVar[bool] = False  # whether `sequestration_potential` lists its actions
    HAS_OWN_RATE: ClassVar[bool] = False  # whether the user gives its rate, as reports then say
    SUBSTITUTES: ClassVar[bool] = False  # whether it avoids fossil emissions, beside the total
    REMARK: ClassVar[str] = ""  # a sentence that goes with the total of any plan that has it
    CHOICE: ClassVar[str] = ""  # a field that the catalogue asks for, beside the amount
    STORE: ClassVar[Store | None] = None
    NOT_OFFERED: ClassVar[dict[str, str]] = {}  # fields that the form only shows with this value
    NOTES: ClassVar[dict[str, str]] = {}  # for the form: by nested field, or by "" for the others
    MISSING: ClassVar[dict[str, str]] = {}  # for the form: what it says of an empty field

    if TYPE_CHECKING:
        kind: str  # each kind declares its own, as a `Literal`
    label: Name | None = described("Intitulé", default=None)
    start: Year = described("Première année")
    end: Year = described("Dernière année")
    cost: Cost | None = described("Coût", default=None)
    sheet: Sheet | None = described("Fiche action", default=None)

    @field_validator("end")
    @classmethod
    def _after_start(cls, end: int, info: ValidationInfo) -> int:
        if end < info.data.get("start", end):
            raise ValueError("La dernière année ne peut pas précéder la première.")
        return end

    @field_validator("cost")
    @classmethod
    def _has_units_to_price(cls, cost: Cost | None) -> Cost | None:
        if cost and not cls.takes_cost():
            raise ValueError("Une action en pourcentage n’a pas de coût à l’unité.")
        return cost

    @property
    def usual_title(self) -> str:
        """What it is called when the user gives it no name."""
        return self.TITLE

    @property
    def title(self) -> str:
        return self.label or self.usual_title

    @property
    def amount_field(self) -> str:
        return next(name for name in self.AMOUNTS if getattr(self, name) is not None)

    @property
    def extent(self) -> str:
        """How much of it there is, in the unit that the user chose. It follows its title in a sentence."""
        unit = unit_of(type(self).model_fields[self.amount_field]).replace("/an", " par an")
        amount = getattr(self, self.amount_field)
        # One with endless decimals was computed, for a scenario or a goal, rather than typed.
        decimals = 4 if round(amount, 4) == amount or amount < 0.1 else 0 if amount >= 1000 else 1
        return f"sur {short(amount, decimals)}\u00a0{unit}"

    @classmethod
    def takes_cost(cls) -> bool:
        return "percent" not in cls.AMOUNTS

    @property
    def usual_price(self) -> Price | None:
        """Its published cost, if we know one. With none, its cost is unknown, and never 0."""
        return None

    @property
    def price(self) -> Price | None:
        return self.cost.price if self.cost else self.usual_price

    @property
    def priced_unit(self) -> tuple[str, float]:
        """The unit that its cost is for, and how much of its effect's amount that is."""
        return self.progress.unit, 1

    @property
    def paid_years(self) -> int:
        """For how long each cohort's yearly cost is paid."""
        return known.TRANSITION_YEARS

    @classmethod
    def takes_amount(cls, name: str, typed: Json) -> bool:
        """Whether a lever with these inputs, as a form has them, can be counted in this field."""
        return name in cls.AMOUNTS

    def in_own_words(self, name: str) -> str | None:
        """A field among its particulars, if the usual wording will not do. Empty leaves it out."""
        return None

    def effect(self, site: Site) -> Effect:
        raise NotImplementedError(type(self))

    @property
    def may_be_refused(self) -> bool:
        """Whether some territories cannot have it at all, so that it is checked before it is saved."""
        return False

    @classmethod
    def capped(cls, own: Sequence[Self], cohorts: list[Array], site: Site) -> list[Array]:
        """The cohorts of a plan's levers of this kind, within any limit that they share."""
        return cohorts

    @classmethod
    def land_needed_ha(
        cls, own: Sequence[Self], effects: Sequence[Effect], site: Site
    ) -> dict[str, float]:
        """The hectares of each class that a plan's levers of this kind need, together."""
        needed_ha: dict[str, float] = defaultdict(float)
        for one in effects:
            for key, share in one.land_shares.items():
                needed_ha[key] += share * one.amount
        return needed_ha

    @classmethod
    def plan_warnings(
        cls, own: Sequence[Self], every: Sequence["Timed"], site: Site
    ) -> Iterable[Alert]:
        """What is wrong with a plan's levers of this kind, together or beside the others."""
        return ()

    def offered(self, found: Effect, series: Array, site: Site) -> Json:
        """What its entry in the catalogue has other than a gain by hectare. `series` is its trial's."""
        return {}

    @classmethod
    def offer_texts(cls, offer: Json) -> tuple[str, str]:
        """An entry of the catalogue in words: its figure, and the land that it is meant for."""
        rate = offer["tco2e_per_ha_per_year"]
        gain = NO_EFFECT if rate is None else f"{number(rate, 2)} tCO₂e par an et par hectare"
        return gain, land_in_words(offer)

    @property
    def progress(self) -> Rule:
        return self.PROGRESS[self.AMOUNTS.index(self.amount_field)]

    @property
    def spares_land_take(self) -> bool:
        """Whether the hectares that it spares also lower the land take that is observed."""
        return False

    @property
    def floods(self) -> str:
        """The class that it turns into wetland, if any."""
        return ""

    @classmethod
    def follow_up_warnings(cls, every: Sequence["Timed"], given: Assumptions) -> Iterable[Alert]:
        """What will keep a plan that has this kind from being followed well."""
        return ()

    @classmethod
    def entry_warnings(cls, entries: Sequence[tuple[int, float]], site: Site) -> Iterable[Alert]:
        """Doubts on all the progress entered for this kind. Each entry is a year and a value."""
        return ()

    def is_same_action(self, new: "Timed", *, is_edited: bool | None) -> bool:
        """Whether `new` takes over its progress. `is_edited` is None if no form traced its line."""
        return all(getattr(new, name) == getattr(self, name) for name in ("kind", *self.IDENTITY))

    def handover(self, new: "Timed", done: float) -> str:
        """What to say before `new`, which is the same action, takes over what was done."""
        return ""


class OnLand(Timed):
    area_ha: Hectares = described("Surface", "ha")


def lacks_source(title: str, source: str) -> Alert:
    return alert(
        LACKS_SOURCE,
        f"« {title} » ne donne rien, car le diagnostic ne compte pas {source}.",
        "Saisissez ce chiffre dans les données de l’étude, avant d’adopter le plan.",
    )


def land_in_words(offer: Json) -> str:
    if (area_ha := offer["eligible_ha"]) is None:
        return "surface éligible inconnue, à repérer sur le terrain"
    held = land.LABELS.get(offer["land"], "Forêts").lower()
    return f"le territoire a {number(area_ha)} ha de {held}, qui ne s’y prêtent pas forcément"


def avoidance_in_words(offer: Json) -> tuple[str, str]:
    if offer["tco2e_per_ha_spared"] is None:
        return (
            "Non chiffré ici",
            "les données ne relèvent pas ce changement, qui peut leur échapper",
        )
    gain = f"{number(offer['tco2e_per_ha_spared'])} tCO₂e par hectare épargné, une fois"
    return gain, f"{short(offer['eligible_ha'], 1)} ha changent ainsi chaque année"
