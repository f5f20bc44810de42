"""Second step: gives every column of a table its role, once, from its description and the user's word."""

from inventory.engine.validation import InvalidInput, quote

from . import _class_codes, _periods, columns, headers, shapes
from ._kinds import ZONING
from .columns import Column
from .headers import says
from .numbers import is_year
from .options import Options
from .scope import Scope, commune_code
from .shapes import _zoning
from .shapes.contents import Contents, Decision, is_numbering
from .tables import Table
from .wording import quoted

# The role of a column that the table's shape has no use for, by what it holds.
_USUAL_ROLES = {
    columns.COMMUNES: "commune",
    columns.SIRENS: "territory",
    columns.DATES: "period",
    columns.UNITS: "unit",
    columns.IDENTIFIERS: "identifier",
    columns.UNTOLD: "dimension",
    _periods.OTHER_DATES: "dimension",
}
_FIGURES = (columns.AREAS, columns.CLASS_AREAS, columns.CEREMA_YEAR)


class Layout:
    """A table's columns. `settle` decides their roles, or raises a question for the user.

    Until then, each shows the role that its own content suggests.
    """

    def __init__(self, table: Table, kind: str, scope: Scope, options: Options) -> None:
        self.table, self.scope, self.options = table, scope, options
        self._is_zoning, kind = kind == ZONING, "areas" if kind == ZONING else kind
        self.kind = "changes" if options.read_as == "land_take" else options.read_as or kind
        self.columns = columns.describe(table, self._holds_communes)
        for column in () if table.is_map else _class_codes.among(self.columns, scope, options):
            column.holds = _class_codes.held_by(column, self.columns, options)
        for column in _periods.coarser_dates(self.columns):
            column.holds = _periods.OTHER_DATES
        self.decision = Decision(self.kind, {})
        for column in self.columns:
            column.role = "area" if column.holds in _FIGURES else self._usual_role(column)

    @property
    def is_land_take(self) -> bool:
        return self.decision.kind == "land_take"

    @property
    def transposed(self) -> bool | None:
        return self.decision.transposed

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def across(self) -> list[Column]:
        return [column for column in self.having("area") if column.labels]

    def named(self, name: str, option: str) -> Column:
        return self.all_named(name, option)[0]

    def all_named(self, name: str, option: str, side: int | None = None) -> list[Column]:
        """The column that answers to `name`, or one for each of two maps unless `side` says which."""
        among = [c for c in self.columns if side is None or c.side in (None, side)]
        found = [column for column in among if name in column.texts[-1:]]
        found = found or [column for column in among if column.answers_to(name)]
        if not found or len({column.side for column in found}) < len(found):
            names = quoted([column.name for column in among])
            fault = "Plusieurs colonnes s’appellent" if found else "Aucune colonne ne s’appelle"
            raise InvalidInput.at(
                option, f"{fault} {quote(name)}. Il y a {names} ; une lettre convient aussi."
            )
        return found

    def _holds_communes(self, column: Column) -> bool:
        heading = column.heading
        if says(r"postal|cp|siren|population|pop", heading) or headers.is_measure(column.name):
            return False
        if not column.mostly(commune_code, 0.8):
            return says(headers.COMMUNE, heading) and not column.is_numeric
        if says(headers.COMMUNE, heading):
            return True
        # The years 2011 to 2022 are also communes of the Aisne, less their zero.
        are_years = column.mostly(is_year, 1) and is_numbering(sorted(set(column.stated)))
        return not are_years and self.scope.are_communes(column.values)

    def _chosen(self) -> dict[Column, str]:
        options = self.options
        chosen = {self.named(options.column, "column"): "area"} if options.column else {}
        if self.table.is_map:
            chosen = self._chosen_fields()
        return chosen | {self.named(name, "roles"): role for name, role in options.roles.items()}

    def _chosen_fields(self) -> dict[Column, str]:
        asked = self.options.fields
        roles = ["label"] if self.kind == "areas" else ["origin", "target"]
        if len(asked) == 1 and self.table.earlier_columns is not None:
            asked = asked * 2  # the field has one name in both maps
        if asked and len(asked) != len(roles):
            message = "Donnez un champ pour des surfaces ; deux, départ puis arrivée, pour des changements."
            raise InvalidInput.at("fields", message)
        whole_names = {column.name for column in self.columns}
        return {
            self.all_named(name.strip(), "fields", side)[0]: role
            for side, (text, role) in enumerate(zip(asked, roles, strict=False))
            for name in ([text] if text in whole_names else text.split("+"))
        }

    def _usual_role(self, column: Column) -> str:
        role = _USUAL_ROLES.get(column.holds, "ignored")
        # Two maps have one date each. The dates of their polygons are those of surveys.
        is_survey = role == "period" and column.side is not None and len(set(column.values)) > 1
        # A field only cuts the land into pieces that add up, unless it says where there is nothing:
        # an uprooted vineyard, or the 0 of a raster of forests.
        is_piece = role == "dimension" and not (self.table.is_raster or column.tells_what_is_there)
        return "identifier" if self.table.is_map and (is_piece or is_survey) else role

    def settle(self) -> None:
        chosen = self._chosen()
        _class_codes.check(self.columns, chosen, self.scope, self.options)
        held = Contents(self.table, self.columns, chosen, self.kind, self.options)
        self.decision = _zoning.decide(held) if self._is_zoning else shapes.decide(held)
        roles = {c: self._usual_role(c) for c in self.columns} | chosen | self.decision.roles
        for single in ("commune", "territory", "unit"):
            # The user's choice keeps the role, or else a column of codes rather than of names.
            claims = [column for column in self.columns if roles[column] == single]
            claims.sort(key=lambda column: (column not in chosen, not column.is_numeric))
            roles |= dict.fromkeys(claims[1:], "dimension")
        for column in self.columns:
            column.role, column.chosen = roles[column], column in chosen
            column.labels = self.decision.labels.get(column, ())
