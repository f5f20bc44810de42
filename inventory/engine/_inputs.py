"""How a figure that users can enter is declared. `settings` puts these declarations together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import Field, ValidationInfo, field_validator

from . import land
from .validation import Model, OneOf, described

# A `Settings`, or a member's `Amounts`. Both are made of the sources' inputs, so no source can import them.
Entries = Any

LandKey = Annotated[str, OneOf({key: land.LABELS[key] for key in land.KEYS})]
StandKey = Annotated[str, OneOf((*land.KEYS, "hedgerows"))]
ForestKey = Annotated[str, OneOf(land.FORESTS)]

# The bounds are far above anything real (mainland France has 55 million hectares). They catch
# a wrong unit, and keep every product finite.
Hectares = Annotated[float, Field(ge=0, le=100_000_000)]
Density = Annotated[float, Field(ge=0, le=5_000)]
Amount = Annotated[float, Field(ge=0, le=10_000_000_000)]

MEMBERS = "members"


def member_path(code: str, path: str = "") -> str:
    """A member's path, such as `members.200023737.hedgerows_km`; with no code, the territory's own."""
    return f"{MEMBERS}.{code}.{path}".rstrip(".") if code else path


def split_member(path: str) -> tuple[str, str]:
    """Splits a path into its member's code, which is empty for the territory, and the rest."""
    head, _, rest = path.partition(".")
    code, _, plain = rest.partition(".")
    return (code, plain) if head == MEMBERS and code else ("", path)


class Pair(Model):
    origin: LandKey = described("Occupation de départ", alias="from")
    to: LandKey = described("Occupation d’arrivée")

    @field_validator("to")
    @classmethod
    def _differs(cls, to: str, info: ValidationInfo) -> str:
        if to == info.data.get("origin"):
            raise ValueError("L’occupation d’arrivée doit différer de celle de départ.")
        return to

    @property
    def key(self) -> str:
        return f"{self.origin}.{self.to}"

    @property
    def position(self) -> tuple[int, int]:
        return land.INDEX[self.origin], land.INDEX[self.to]


class Estimate(NamedTuple):
    """A figure of ours, which one click enters for a user who has none. It then stays marked as ours."""

    key: str  # in the result
    compute: Callable[[Any, Any], float | None]  # from the defaults, and the assumptions in force
    name: str  # after "prendre"
    source: str
    period: str


class AtHand(NamedTuple):
    """The words for a figure that an officer can look up, and that the editor asks for first."""

    name: str  # within a sentence
    unit: str  # within a sentence
    label: str
    where_to_find: str
    example_period: str
    estimate: Estimate | None = None


@dataclass(frozen=True)
class Input:
    """One key of the settings. It drives validation, the API's schema, the editor and the reports."""

    name: str
    type: Any
    description: Any  # what `described` gives: its title, unit and default
    # The label of each figure that it holds, by the rest of that figure's path.
    items: Mapping[str, str] = field(default_factory=lambda: {"": ""})
    # A reference holds for every hectare. Anything else is an amount, which a member may have of its own.
    is_reference: bool = False
    row_keys: tuple[str, ...] = ()  # if it is a list: the keys that tell its rows apart
    unit_by_item: Mapping[str, str] | None = None  # if its figures have no one unit
    at_hand: AtHand | None = None

    @property
    def is_single(self) -> bool:
        """Whether it is one number, which an address can carry."""
        return "" in self.items


class FormTable(NamedTuple):
    """A table of the editor."""

    fold: str  # the title of the fold that it stands in
    title: str
    corner: str
    rows: Mapping[str, str]  # their labels, by key
    columns: Mapping[str, str]  # their headings, by a path in which {} stands for the row's key
    note: str = ""
    credited: str = ""  # the input whose source and period it asks for, once for the whole table


def is_as_estimated(entered: float | None, estimate: float | None) -> bool:
    """Whether an entry is our estimate, whole or as the form rounds it."""
    if entered is None or not estimate:
        return False
    return any(
        abs(entered - x) < 1e-6 for x in (estimate, round(estimate, 1 if estimate >= 1 else 2))
    )
