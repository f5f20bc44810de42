"""Reads a user's file: picks its table, gives each column a role, adds it up, and says what it did."""

from collections.abc import Collection, Iterator
from pathlib import Path

from inventory.engine.french import counted, fold, short
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem, quote

from . import ademe_site, files, headers, labels, tables
from .amounts import MOST_LABELS, Amount, Note, Reading, Shown
from .options import Options
from .roles import Layout
from .scope import Scope
from .tally import Tally
from .textfile import TextFile, cell
from .wording import letters, lines_text, quoted

_SKIPPED = {
    "total_rows": "Total non compté, pour ne pas l’ajouter à ses parties : {}.",
    "repeated_header": "L’en-tête revient, et n’est pas compté : {}.",
    "rows_without_value": "Sans surface, et donc non lu : {}.",
    "other_measures": "Autre chose que des surfaces, et donc non lu : {}.",
}
_ROWS_SHOWN, _LAND_TAKE_YEARS = 6, 10


def read(path: Path, kind: str, sirens: Collection[str] | Scope, options: Options) -> Reading:
    scope = sirens if isinstance(sirens, Scope) else Scope(sirens)
    return Reader(kind, scope, options).read(path)


class Reader:
    """Reads one file.

    `layout` is set as soon as a table is picked, so that a page can show that table's columns even
    if reading it then fails.
    """

    def __init__(self, kind: str, scope: Scope, options: Options) -> None:
        self.kind, self.scope, self.options = kind, scope, options
        self.layout: Layout | None = None
        self.notes: dict[str, str] = {}
        self.units: dict[int, str] = {}

    def read(self, path: Path) -> Reading:
        with files.sheets(path) as sheets:
            sheet, layout = self._choose(sheets)
            if layout.is_land_take:
                self._keep_years(layout)
            tally = Tally(sheet, layout)
            self.units = tally.cells.units
            tally.run()
        amounts = _amounts(tally)
        total_ha = sum(amount.area_ha for amount in amounts)
        whole = self.kind == "areas" or layout.is_land_take
        self.notes |= (
            *_skips(tally),
            *tally.places.notes(whole=whole),
            *_assumptions(tally, total_ha),
        )
        absent = tally.places.absent if whole else []
        covered = (
            [code for code in self.scope.communes if code not in set(absent)] if absent else []
        )
        rows = counted(sum(group.rows for group in tally.groups.values()), "ligne")
        return Reading(
            kind="land_take" if layout.is_land_take else self.kind,
            amounts=amounts,
            blanks=dict(list(tally.blanks.items())[:50]),
            years=self._years(tally) if self.kind == "changes" else None,
            understood=[f"Lecture de {rows}, soit {short(total_ha)} ha.", *_direction(layout)],
            warnings=[Note(code=code, message=message) for code, message in self.notes.items()],
            unit_assumed=tally.cells.unit_assumed,
            lacks_communes=bool(absent),
            territory_ha=self.scope.area_of(covered) if absent else self.scope.area_ha,
            class_ha=dict(self.scope.class_ha),
            cropland_share=self.scope.cropland_share,
        )

    def shown(self) -> list[Shown]:
        """The columns as they were understood, each with its first values."""
        if not self.layout:
            return []
        rows = [row for _, row in self.layout.table.body[:_ROWS_SHOWN]]
        return [
            Shown(
                letter=letters(column.index),
                name=column.name,
                role=column.role,
                unit=self.units.get(column.index) or None,
                values=[cell(row, column.index)[:60] for row in rows],
            )
            for column in self.layout.columns
            if column.texts or column.values
        ]

    def _choose(self, sheets: dict[str, TextFile]) -> tuple[TextFile, Layout]:
        wanted = self.options.sheet
        names = [name for name in sheets if not (wanted and name) or fold(name) == fold(wanted)]
        if not names:
            raise Question.among(
                "sheet", f"Feuille inconnue. Il y a {quoted(list(sheets))}.", list(sheets)
            )
        tried = {name: [self._try(table) for table in tables.find(sheets[name])] for name in names}
        best = max((grade for found in tried.values() for grade, _, _ in found), default=None)
        if best is None:
            raise InvalidInput.at(
                "file",
                "Aucun tableau trouvé : il faut une colonne de libellés et une colonne de surfaces, "
                "sous une ligne d’en-tête. Partez du modèle.",
            )
        names = [name for name in names if any(grade == best for grade, _, _ in tried[name])]
        if len(names) > 1 and best:
            message = (
                f"Plusieurs feuilles ont un tableau : {quoted(names)}. Indiquez laquelle lire."
            )
            raise Question.among("sheet", message, names)
        found = tried[names[0]]
        kept = [t for t in found if t[1].table.start == self.options.table] or [
            t for t in found if t[0] == best
        ]
        if len(kept) > 1 and best:
            ways = {f"Lire {quote(t[1].table.name)}": {"table": t[1].table.start} for t in kept}
            message = (
                f"La feuille a plusieurs tableaux : {quoted([t[1].table.name for t in kept])}. "
                "Indiquez lequel lire."
            )
            raise Question("table", message, ways)
        _, self.layout, fault = kept[0]
        if fault:
            raise fault
        if others := [name for name in sheets if name != names[0]]:
            self.notes["sheets_ignored"] = (
                f"Seule la feuille {quote(names[0])} est lue, pas {quoted(others)}."
            )
        if others := [t[1].table.name for t in found if t[1] is not self.layout]:
            self.notes["tables_ignored"] = (
                f"Seul le tableau {quote(self.layout.table.name)} est lu, pas {quoted(others)}."
            )
            self._check_owner([t[1] for t in found if t[1] is not self.layout])
        if ademe_site.is_export(layout.table for _, layout, _ in found):
            self.notes |= {n.code: n.message for n in ademe_site.proposal(self.scope.territory)}
        return sheets[names[0]], self.layout

    def _try(self, table: tables.Table) -> tuple[int, Layout, InvalidInput | None]:
        """Gives a table's columns their roles. Returns a grade, the layout and the error, if any.

        The grade is 0 for a table that is not of the kind wanted, 1 for one that looks like notes
        or a summary, and 2 for a good candidate. The table with the best grade is read.
        """
        layout = Layout(table, self.kind, self.scope, self.options)
        try:
            layout.settle()
        except Question as question:
            return 2 if question.choices and layout.having("area") else 0, layout, question
        except InvalidInput as error:
            return 0, layout, error
        if table.is_of_carbon and layout.across:
            message = f"Le tableau {quote(table.name)} donne du carbone, pas des surfaces."
            return 0, layout, InvalidInput.at("file", message)
        # Figures with no header or title are probably notes, and a table of land families with
        # none of their classes is probably a summary.
        named = [text for column in layout.having("label") for text in column.values]
        titled = bool(table.heads) or any(map(headers.names_area, table.titles))
        return 2 if titled and not labels.are_families(named) else 1, layout, None

    def _check_owner(self, others: list[Layout]) -> None:
        """Warns if another table of the sheet gives another territory's SIREN, as ADEME's export may."""
        rows = (row for layout in others for _, row in layout.table.body[:20])
        sirens = [
            t
            for row in rows
            if "siren" in map(fold, row)
            for t in row
            if len(t) == 9 and t.isdigit()
        ]
        if self.scope.is_known and sirens and not set(sirens) & set(self.scope.sirens):
            self.notes["other_owner"] = (
                f"Le fichier se dit celui du SIREN {sirens[0]}, qui n’est pas ce territoire."
            )

    def _keep_years(self, layout: Layout) -> None:
        years = {int(column.labels[0]): column for column in layout.across}
        last = self.options.last_year or max(years, default=0)
        first = self.options.first_year or max(last - _LAND_TAKE_YEARS + 1, min(years, default=0))
        if first > last or any(year not in years for year in range(first, last + 1)):
            listed = ", ".join(map(str, sorted(years))) or "aucune"
            raise InvalidInput.at(
                "first_year", f"De {first} à {last}, il manque des années. Le fichier a : {listed}."
            )
        for year, column in years.items():
            column.role = "area" if first <= year <= last else "ignored"

    def _years(self, tally: Tally) -> int | None:
        layout = tally.layout
        if layout.is_land_take:
            return len(layout.across)
        ends = layout.having("origin", "target")
        dated = [str(column.year) for column in ends if column.year]
        if layout.across and dated:  # a matrix with one date in its corner, and the other above
            dated += map(str, headers.years_in(" ".join(layout.table.above)))
        captions = [
            c.heading
            for c in layout.columns
            if (c.role != "area" if layout.across else c.role == "area")
        ]
        units = [text for column in layout.having("unit") for text in column.values[:1]]
        if years := headers.period_years([*captions, *units, *tally.periods, " ".join(dated)]):
            return years
        title = next((text for text in layout.table.titles if headers.period_years([text])), "")
        if years := headers.period_years([title]):
            self.notes["period_from_title"] = (
                f"La durée de la période, {counted(years, 'an')}, vient du titre {quote(title)}."
            )
        return years


def _amounts(tally: Tally) -> list[Amount]:
    layout, found, problems = tally.layout, dict[tuple[str, ...], Amount](), []
    spellings: dict[str, str] = {}
    for group in tally.groups.values():
        for index, area_ha in group.areas_ha.items():
            column = layout.columns[index]
            names = [*group.labels, *column.labels]
            if layout.across and layout.having("target"):
                names.reverse()
            if layout.kind == "changes" and len(names) == 1 and not layout.is_land_take:
                names = list(labels.split_pair(names[0]) or ())
            key = tuple(spellings.setdefault(labels.identity(name), name) for name in names)
            if not key:
                problems.append(
                    Problem(f"ligne {group.line}", "Un changement s’écrit « départ → arrivée ».")
                )
            elif key in found:
                message = f"La colonne {letters(index)} redonne {quote(' → '.join(key))} : n’en gardez qu’une."
                problems.append(Problem("roles", message))
            else:
                found[key] = Amount(labels=list(key), area_ha=area_ha, row=group.line)
    if len(spellings) > MOST_LABELS:
        problems = [Problem("roles", f"Plus de {MOST_LABELS} libellés : est-ce la bonne colonne ?")]
    if problems:
        raise InvalidInput(problems[:50])
    return list(found.values())


def _direction(layout: Layout) -> list[str]:
    origins, targets = (
        quoted([c.name for c in layout.having(role)]) for role in ("origin", "target")
    )
    if origins and targets:
        return [f"Les changements vont de {origins} vers {targets}."]
    way = "des colonnes vers les lignes" if targets else "des lignes vers les colonnes"
    return [f"Les changements vont {way}."] if origins or targets else []


def _skips(tally: Tally) -> Iterator[tuple[str, str]]:
    table, sheet = tally.layout.table, tally.sheet
    for code, lines in tally.skipped.items():
        yield code, _SKIPPED[code].format(lines_text(lines, tally.skipped_count[code]))
    if hidden := [str(line) for line in sheet.hidden if table.start <= line < table.end]:
        yield (
            "hidden_rows",
            f"Masqué ou filtré dans le classeur, mais lu comme le reste : {lines_text(hidden)}.",
        )
    for column, values in tally.values.items():
        # This column never varies among the rows of one label, so no question was asked about it.
        # It may still separate rows that should not be added up, hence the warning.
        is_naming = headers.says(headers.LABEL, column.heading) and len(values) >= len(tally.groups)
        if len(values - {""}) > 1 and not (
            column.is_numeric or is_naming or tally.places.by_commune
        ):
            message = f"La colonne {quote(column.name)} a plusieurs valeurs, toutes lues : {quoted(sorted(values))}."
            yield f"all_values_of_{letters(column.index)}", message


def _assumptions(tally: Tally, total_ha: float) -> Iterator[tuple[str, str]]:
    cells, stated = tally.cells, tally.stated_totals_ha
    if tally.repeats:
        yield (
            "rows_added",
            (
                f"Aucune colonne ne distingue {counted(tally.repeats, 'ligne')} d’une autre de même libellé : "
                "ce sont pour nous des morceaux de terrain distincts, et ils s’additionnent."
            ),
        )
    if cells.unit_assumed:
        yield "unit_assumed", "Le fichier ne nomme pas son unité : il est lu en hectares."
    if cells.unit_title:
        unit = headers.UNIT_NAMES[headers.title_unit(cells.unit_title)]
        yield "unit_from_title", f"L’unité ({unit}) vient du titre {quote(cells.unit_title)}."
    if tally.layout.transposed is None:
        yield "direction_assumed", f"L’en-tête ne dit pas le sens. {_direction(tally.layout)[0]}"
    left_out = tally.places.codes("foreign") or tally.selected or tally.options.period
    if (
        stated
        and not left_out
        and all(abs(s - total_ha) > 1 + total_ha / 200 for s in (*stated, sum(stated)))
    ):
        yield (
            "total_differs",
            f"Le fichier annonce un total de {short(stated[-1])} ha ; ses lignes font {short(total_ha)} ha.",
        )
