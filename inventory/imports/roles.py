"""Gives every column of a table a role, from its header, its values and the user's word."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from inventory.engine.french import fold
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote

from . import headers, labels, numbers
from .headers import says
from .options import ROLES, Options
from .scope import Scope, commune_code
from .tables import Table
from .textfile import cell
from .wording import letters, quoted

WRONG_KIND = (
    "Ce fichier décrit des changements d’occupation, pas des surfaces : importez-le comme tel."
)
_CEREMA_YEAR = re.compile(r"naf(\d\d)art(\d\d)")


@dataclass(eq=False)
class Column:
    index: int
    texts: list[str]  # its header, from the top down
    values: list[str]  # its cells in the table's first rows, without the blank ones
    role: str = "dimension"
    chosen: bool = False  # whether the user gave it its role
    labels: tuple[str, ...] = ()  # for a column of areas that is headed by its class, or its year

    @cached_property
    def heading(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def name(self) -> str:
        own = self.heading if self.texts and headers.is_only_unit(self.texts[-1]) else ""
        return own or (self.texts[-1] if self.texts else f"colonne {letters(self.index)}")

    @cached_property
    def year(self) -> int | None:
        years = set(headers.years_in(self.name))
        return years.pop() if len(years) == 1 else None

    def answers_to(self, name: str) -> bool:
        own = (self.name, self.heading, *self.texts)
        by_place = (
            letters(self.index),
            f"colonne {letters(self.index)}",
            f"colonne {self.index + 1}",
        )
        return name in (*own, *by_place) or bool(fold(name) and fold(name) in map(fold, own))

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        values = [value for value in self.values if not labels.is_total(value)]
        return sum(bool(test(value)) for value in values) >= max(share * len(values), 1)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(numbers.is_amount)


class Layout:
    """A table's columns, each with a role.

    The roles start as guesses. `settle` makes them final, or raises a question for the user. The
    columns can be shown in a preview in either case.
    """

    def __init__(self, table: Table, kind: str, scope: Scope, options: Options) -> None:
        self.table, self.kind, self.scope, self.options = table, kind, scope, options
        rows = [row for _, row in table.body if sum(map(bool, row)) > 1] or [table.body[0][1]]
        self.columns = [
            Column(
                index,
                [text for head in table.heads if (text := cell(head, index))],
                [text for row in rows if (text := cell(row, index))],
            )
            for index in range(table.width)
        ]
        self.transposed: bool | None = False  # None where nothing says which way changes go
        self.is_land_take = any(_CEREMA_YEAR.fullmatch(c.name.lower()) for c in self.columns)
        for column in self.columns:
            column.role = self._guess(column)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def named(self, name: str, option: str) -> Column:
        found = [column for column in self.columns if name in column.texts[-1:]]
        found = found or [column for column in self.columns if column.answers_to(name)]
        if len(found) != 1:
            names = quoted([column.name for column in self.columns])
            fault = "Plusieurs colonnes s’appellent" if found else "Aucune colonne ne s’appelle"
            raise InvalidInput.at(
                option, f"{fault} {quote(name)}. Il y a {names} ; une lettre convient aussi."
            )
        return found[0]

    @property
    def across(self) -> list[Column]:
        return [column for column in self.having("area") if column.labels]

    def _guess(self, column: Column) -> str:
        """The role that a column's own header and values suggest, whatever the other columns are."""
        heading, distinct = column.heading, len(set(column.values))
        if self.is_land_take:
            return self._guess_cerema(column)
        own = next(filter(None, map(labels.heading, reversed(column.texts))), ())
        if own and (column.is_numeric or not column.values) and not headers.is_measure(heading):
            column.labels = own
            return "area"
        if (
            says(headers.PERIOD, heading)
            and column.mostly(lambda text: headers.years_in(numbers.as_code(text)), 0.9)
            and not headers.unit(heading)
        ):
            return "period"
        is_corner = not column.is_numeric and (not column.index or column.mostly(labels.is_named))
        if headers.names_area(heading) and not is_corner:
            return "area"
        if not column.values:
            return "ignored"
        if self._holds_communes(column):
            return "commune"
        if column.mostly(lambda text: re.fullmatch(r"2\d{8}", numbers.as_code(text)), 0.8) or (
            says(headers.TERRITORY, heading) and column.mostly(str.isdigit)
        ):
            return "territory"
        if column.mostly(lambda text: re.fullmatch(r"(19|20)\d\d(\D{1,3}(19|20)\d\d)?", text), 1):
            return "period"
        if fold(heading) in ("unite", "unites", "unit") or column.mostly(headers.is_only_unit, 1):
            return "unit"
        if (
            says(headers.IDENTIFIER, heading)
            and not headers.is_measure(heading)
            and not column.mostly(labels.is_named)
        ):
            return "identifier"
        if column.is_numeric and headers.is_measure(heading):
            return "ignored"
        if distinct == len(column.values) >= 50 and not column.mostly(labels.recognise):
            return (
                "ignored" if column.is_numeric and not column.mostly(str.isdigit) else "identifier"
            )
        return "dimension"

    def _guess_cerema(self, column: Column) -> str:
        """A column's role in Cerema's file of land take.

        Only the columns that span one year are areas: the others total them or break them down.
        """
        span = _CEREMA_YEAR.fullmatch(column.name.lower())
        if span and int(span[2]) == int(span[1]) + 1:
            column.labels = (f"20{span[1]}",)
            return "area"
        return "commune" if column.name.lower() == "idcom" else "ignored"

    def _holds_communes(self, column: Column) -> bool:
        heading = column.heading
        if says(r"postal|cp|siren|population|pop", heading) or headers.is_measure(column.name):
            return False
        if not column.mostly(commune_code, 0.8):
            return says(headers.COMMUNE, heading) and not column.is_numeric
        return says(headers.COMMUNE, heading) or self.scope.are_communes(column.values)

    def settle(self) -> None:
        chosen = ({self.options.column: "area"} if self.options.column else {}) | self.options.roles
        for name, role in chosen.items():
            column = self.named(name, "roles" if name in self.options.roles else "column")
            column.role, column.chosen = role, True
            column.labels = column.labels if role == "area" else ()
        for role in ("commune", "territory", "unit"):
            # One column keeps the role: the user's choice, or else one of codes rather than names.
            # The others become dimensions.
            for column in sorted(self.having(role), key=lambda c: (not c.chosen, not c.is_numeric))[
                1:
            ]:
                column.role = "dimension"
        if self.is_land_take and self.kind == "areas":
            raise InvalidInput.at("file", WRONG_KIND)
        if not self.is_land_take:
            self._settle_across() if self._is_across() else self._settle_list()

    def _free(self) -> list[Column]:
        return [column for column in self.having("dimension") if not column.chosen]

    def _is_across(self) -> bool:
        if any(column.chosen and not column.labels for column in self.having("area")):
            return False
        if self.kind == "changes" and self.table.heads and (free := self._free()):
            # A matrix in another nomenclature: the rows' labels come again as headers.
            side = set(map(labels.identity, free[0].values))
            for column in self.columns[free[0].index + 1 :]:
                if labels.identity(column.name) in side and not (
                    column.chosen or labels.is_total(column.name)
                ):
                    column.role, column.labels = "area", (column.name,)
        return bool(self.across)

    def _settle_across(self) -> None:
        first = self.across[0].index
        for column in (c for c in self.columns if not (c.chosen or c.labels)):
            bare = labels.without_area(column.name)
            if labels.is_total(column.name) or (
                column.role == "area" and not bare and column.is_numeric
            ):
                column.role = "ignored"
            elif says(headers.PERIOD, column.heading):
                continue
            elif column.is_numeric and column.role in ("area", "dimension", "period"):
                if column.index > first or column.name.startswith("#"):
                    column.role, column.labels = (
                        "area",
                        (column.name,),
                    )  # a class that we do not know
                elif column.role == "area":
                    column.role = "dimension"
        sides = self.having("origin", "target") or [
            c for c in self._free() if c.index < first or c.mostly(labels.is_named)
        ]
        known = [column for column in sides if column.mostly(labels.is_label)]
        pairs = any(len(column.labels) == 2 for column in self.across)
        if self.kind == "areas" and (known or pairs):
            raise InvalidInput.at("file", WRONG_KIND)
        if self.kind == "changes" and not pairs:
            if not sides:
                raise InvalidInput.at(
                    "file",
                    "Ce fichier décrit des surfaces, pas des changements : importez-le comme tel.",
                )
            side = (known or sides)[-1]
            if not side.chosen:
                above = " ".join(t for c, t in enumerate(self.table.above) if c != side.index)
                self.transposed = headers.is_transposed(side.heading, above)
                side.role = "target" if self.transposed else "origin"

    def _settle_list(self) -> None:
        for column in self.across:
            column.role, column.labels = "ignored", ()
        area = self._area()
        for column in self.having("area"):
            column.role = "ignored"
        area.role = "area"
        if self.kind == "areas" and not self.having("label"):
            self._find_labels()
        if self.kind == "changes" and not self.having("label"):
            self._find_ends()
        # A column of classes at another date only cuts the same land into smaller pieces. It is an
        # identifier, so that those pieces are added up.
        dated = any(column.year for column in self.having("label"))
        for column in self._free():
            column.role = "identifier" if dated and self._is_dated_label(column) else column.role

    def _area(self) -> Column:
        found = [c for c in self.having("area") if c.chosen] or [
            column
            for column in self.having("area")
            if not (self.kind == "areas" and says(headers.DIFFERENCE, column.heading))
        ]
        found = [c for c in found if c.is_numeric] or [c for c in found if c.values] or found
        same = len({headers.without_unit(column.heading) for column in found}) == 1
        in_hectares = [column for column in found if headers.unit(column.heading) == "ha"]
        found = in_hectares if same and len(in_hectares) == 1 else found or self._unnamed_areas()
        if len(found) == 1:
            return found[0]
        offered = found or [c for c in self.having("dimension", "ignored") if c.is_numeric]
        fault = (
            "Plusieurs colonnes de surfaces :"
            if found
            else "Aucune colonne de surfaces (ha, m² ou km²) parmi"
        )
        message = (
            f"{fault} {quoted([c.name for c in found or self.columns])}. Indiquez laquelle lire."
        )
        raise Question.among("column", message, [column.name for column in offered])

    def _unnamed_areas(self) -> list[Column]:
        """The columns that may hold areas, when no header names one.

        Those whose cells carry a unit come first. Failing that, a column of numbers may do if it
        has no header or is headed by a year, or by "valeur" in a table that states its unit.
        """
        numeric = [column for column in self._free() if column.is_numeric]
        with_units = [c for c in numeric if c.mostly(lambda text: numbers.split_unit(text)[1])]
        if with_units or self.table.is_of_carbon:
            return with_units
        stated = bool(self.having("unit")) or any(map(headers.title_unit, self.table.titles))
        first = next((c for c in self._free() if c.mostly(labels.recognise)), None)
        return [
            column
            for column in numeric
            if column is not first and column is not self._free()[0]
            if not column.texts
            or numbers.is_year(column.name)
            or (stated and says("valeurs?|values?", column.name))
            if stated or not _is_numbering(column.values)
        ]

    def _is_dated_label(self, column: Column) -> bool:
        return bool(column.year) and (
            says(headers.LABEL, column.name) or column.mostly(labels.recognise)
        )

    def _find_labels(self) -> None:
        free = self._free()
        if any(headers.names_origin(c.heading) for c in free) and any(
            says(headers.TARGET, c.heading) for c in free
        ):
            raise InvalidInput.at("file", WRONG_KIND)
        dated = [column for column in free if self._is_dated_label(column)]
        if len(years := sorted({column.year or 0 for column in dated}, reverse=True)) > 1:
            ways = {
                f"Lire l’occupation de {year}": {
                    "roles": {c.name: "label" for c in _best([c for c in dated if c.year == year])}
                }
                for year in years
            }
            message = (
                f"Le fichier donne l’occupation à plusieurs dates ({quoted([c.name for c in dated])}). "
                "Indiquez laquelle lire, ou importez-le comme des changements."
            )
            raise Question("roles", message, ways)
        for column in _best(free) or self._missing("label"):
            column.role = "label"

    def _find_ends(self) -> None:
        free = self._free()
        origins = self.having("origin") or [c for c in free if headers.names_origin(c.heading)]
        targets = self.having("target") or [c for c in free if says(headers.TARGET, c.heading)]
        years = sorted({column.year for column in free if column.year})
        if not (origins and targets) and len(years) == 2:
            origins, targets = ([c for c in free if c.year == year] for year in years)
        if not (origins and targets):
            if paired := [column for column in free if column.mostly(labels.split_pair)]:
                paired[0].role = "label"
                return
            known = [column for column in free if column.mostly(labels.recognise)]
            guesses = known, [column for column in free if not column.is_numeric], free
            ends = next((found for found in guesses if len(found) == 2), None)
            origins, targets = ([column] for column in ends or self._missing("origin", "target"))
            self.transposed = None
        for role, side in (("origin", origins), ("target", targets)):
            for column in [c for c in side if c.chosen] or _best(side):
                column.role = role

    def _missing(self, *roles: str) -> list[Column]:
        wanted = " et ".join(quote(ROLES[role]) for role in roles)
        message = (
            f"Rien ne dit quelle colonne a le rôle {wanted} : indiquez-le, ou partez du modèle."
        )
        raise Question("roles", message, {})


def _is_numbering(values: list[str]) -> bool:
    """Whether a column's whole numbers are class codes or consecutive ranks, rather than areas."""
    if not all(map(str.isdigit, values)) or len(values) < 2:
        return False
    ranks = sorted(map(int, values))
    return all(map(labels.is_label, values)) or ranks == list(
        range(ranks[0], ranks[0] + len(ranks))
    )


def _best(columns: list[Column]) -> list[Column]:
    """The column most likely to name the class; for OCS GE, the two that give its cover and use."""
    pair = [
        next((c for c in columns if c.mostly(re.compile(rf"(?i){start} ?\d").match)), None)
        for start in ("CS", "US")
    ]
    if pair[0] and pair[1]:
        return [pair[0], pair[1]]
    ranked = sorted(
        columns,
        key=lambda c: (
            c.mostly(labels.recognise),
            says(headers.LABEL, c.heading),
            not c.is_numeric,
            len(set(c.values)),
        ),
        reverse=True,
    )
    return ranked[:1]
