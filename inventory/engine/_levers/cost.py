"""What a lever costs, and who carries it out. Neither moves a tonne."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from inventory.engine.validation import Model, Name, Nested, Problem, Text, described

Euros = Annotated[float, Field(ge=0, le=1e12)]


class Price(NamedTuple):
    """The cost of one unit, to whoever bears it: before any aid, in its source's euros, and undiscounted."""

    setup_eur: float
    yearly_eur: float
    source: str


class Cost(Model):
    """For one hectare, one kilometre of hedges or one square metre of floor. It replaces the default whole."""

    setup_eur: Euros | None = described("Mise en place, une fois", "€", default=None)
    yearly_eur: Euros | None = described("Chaque année", "€", default=None)
    source: Name | None = described("Source du coût", default=None)

    @model_validator(mode="after")
    def _has_an_amount(self) -> Self:
        if self.setup_eur is None and self.yearly_eur is None:
            raise Nested(
                [
                    Problem(
                        "setup_eur", "Donnez un coût de mise en place, un coût annuel, ou les deux."
                    )
                ]
            )
        return self

    @property
    def price(self) -> Price:
        return Price(self.setup_eur or 0.0, self.yearly_eur or 0.0, self.source or "")


class Sheet(Model):
    """What a climate plan's programme says of an action. `budget_eur` enters no price."""

    lead: Text | None = described("Pilote", default=None)
    partners: Text | None = described("Partenaires", default=None)
    funding: Text | None = described("Financements", default=None)
    budget_eur: Euros | None = described("Budget de la collectivité", "€", default=None)
    notes: Text | None = described("Précisions", default=None)
