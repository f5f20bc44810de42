"""What a file was found to hold."""

from typing import Annotated

from pydantic import Field

from inventory.engine.validation import Model, OneOf

KINDS = {"areas": "Surfaces", "changes": "Changements d’occupation"}
MOST_AMOUNTS, MOST_LABELS = 10_000, 500


class Note(Model):
    code: str
    message: str
    # The file's hectares that it accounts for, if they are known.
    left_out_ha: float | None = Field(default=None, exclude_if=lambda area_ha: area_ha is None)


class Amount(Model):
    labels: list[str] = Field(min_length=1, max_length=2)
    area_ha: float = Field(ge=0, le=1e15)
    row: int


class Shown(Model):
    """A column of the file as the preview shows it: its role, its unit and its first values."""

    letter: str
    name: str
    role: str
    unit: str | None
    values: list[str]


class Reading(Model):
    """What a file holds: hectares by label or, for land take, by year or period."""

    kind: Annotated[str, OneOf((*KINDS, "land_take"))]
    amounts: list[Amount] = Field(max_length=MOST_AMOUNTS)
    blanks: dict[str, int]  # known labels with an empty area, and their rows
    years: int | None = Field(ge=1, le=200)
    understood: list[str]
    warnings: list[Note]
    unit_assumed: bool = False
    lacks_communes: bool = False
    from_map: bool = False  # a map's areas are measured, and its codes never guessed
    # Figures to check the file against. If the file lacks some of the territory's communes,
    # `territory_ha` is the area of those that it has.
    territory_ha: float | None = None
    class_ha: dict[str, float] = Field(default_factory=dict)
    cropland_share: float | None = None
    unit: str | None = None  # the unit of the first column of areas
    hedgerows_km: float | None = None
    withheld: list[str] = Field(default_factory=list)  # labels whose every figure is secret
    within: dict[str, str] = Field(default_factory=dict)  # labels that are a part of another
    is_one_class: bool = False  # the user has given the class of the whole file

    @property
    def labels(self) -> dict[str, int]:
        """Each label, with the first row that holds it."""
        rows: dict[str, int] = {}
        for amount in self.amounts:
            for label in amount.labels:
                rows.setdefault(label, amount.row)
        return rows
