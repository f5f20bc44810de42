"""What must be said of an edition, once, for everything else to follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from inventory.engine.references import References
from inventory.engine.rules import Cautions, Provenance, Rules
from inventory.engine.units import Units
from refdata.builtin import Tables
from refdata.download import PublishedFile
from refdata.models import Commune, Territory
from refdata.units import UnitKind


class Built(NamedTuple):
    """What a loader makes of the publishers' files, ready to be stored."""

    tables: Tables
    territories: Sequence[Territory]
    communes: Sequence[Commune] = ()  # the members of EPCIs, where EPCIs are the units
    packed: bytes = b""  # where communes are: see `communes.packing` and `citepa.packing`
    is_partial: bool = False  # whether it lacks some of the communes that it should have
    notes: Sequence[str] = ()  # what whoever loads it should know


@dataclass(frozen=True)
class Loader:
    # Takes the content of each file, by its name.
    build: Callable[["Declaration", Mapping[str, bytes]], Built]
    files: Sequence[PublishedFile] = ()  # none for an edition that ships with the product
    size_bytes: int = 0
    # What users go without when it fails: in a terminal and, unless it is empty, on every page.
    terminal_notice: str = ""
    page_notice: str = ""
    # Nothing waits for an optional edition or fails without it: a server fetches it in the background.
    is_optional: bool = False


@dataclass(frozen=True)
class Perimeter:
    """The date of an edition's communes and EPCIs."""

    year: int
    date: str  # as in "43 communes en 2018"
    # The earlier perimeter whose EPCIs the edition's directory can trace to its own.
    succeeds: "Perimeter | None" = None
    outline_gaps: str = ""  # what the map of France lacks


@dataclass(frozen=True)
class AdemeFigure:
    """The figure that a version of ADEME's tool opens on, from which a result explains its own."""

    year: int
    edition: str  # the code of the edition that has that tool's data
    forest_campaign: str
    wood_approach: str


@dataclass(frozen=True, eq=False)
class Declaration:
    code: str
    title: str
    label: str  # as in "Données : par commune de 2026"
    loader: Loader
    units: UnitKind
    perimeter: Perimeter
    rules: Rules  # campaigns, defaults, method tables and cautions
    # The built-in coefficients, and the source and period of each quantity. An edition
    # that is already loaded keeps what it stored, and takes from these only what it lacks.
    constants: Callable[[Rules], Tables]
    quantities: Callable[[Rules], Mapping[str, Provenance]]
    vintages: Sequence[str]  # the quantities whose dates the method page lists
    method_date: str  # the date of the version of ADEME's tool that the method `aldo` follows
    # Short names of publishers, as sentences give them: by quantity, then all of them.
    publishers: Mapping[str, str]
    credits: Sequence[str]
    ademe_figure: AdemeFigure | None = None
    # Tables that follow from its units, and replace those of `constants`.
    derived_tables: Callable[[Units, References], Tables] | None = None
    outlines_from: str = ""  # the code of the edition whose outlines draw it, if any
    covers_france: bool = True
    is_example: bool = False  # an example's figures are not fit to be filed
    # The defaults that its pages show, where they are not those of its rules.
    page_choices: Mapping[str, str] | None = None
    # The edition whose communes and EPCIs it takes, which must be loaded first.
    territories_from: "Declaration | None" = None
    # For the method page, in paragraphs: what `cautions.comparison_with_ademe` sums up.
    comparison: Sequence[str] = ()
    # Short names of the data that differs from one edition to the next, by quantity.
    data_names: Mapping[str, str] = field(default_factory=dict)
    # For a host's own edition: the code of the one whose files and rules it has, and the year of
    # its land cover.
    follows: str = ""
    cover_year: int | None = None

    @property
    def cautions(self) -> Cautions:
        return self.rules.cautions

    @cached_property
    def provenance(self) -> Mapping[str, Provenance]:
        return self.quantities(self.rules)

    def period(self, quantity: str) -> str:
        """The years that a quantity describes, such as "2012-2018"."""
        return self.provenance[quantity].period

    def data_name(self, quantity: str) -> str:
        described = self.provenance[quantity]
        return self.data_names.get(quantity) or f"{described.source} ({described.period})"

    def is_dated(self, quantity: str) -> bool:
        """Whether its period gives years, rather than name where it was taken from."""
        return self.period(quantity)[0].isdigit()

    def dated(self, words: str, quantity: str) -> str:
        """Words followed by a quantity's years, as in "le puits de 2016", if those are known."""
        return f"{words} de {self.period(quantity)}" if self.is_dated(quantity) else words
