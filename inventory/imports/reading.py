"""Reads a user's file in three steps: describe what it holds, decide or ask, then add up.

`tables` and `columns` describe, `roles` decides and `tally` adds up. `interpret` then gives labels their classes.
"""

from collections.abc import Collection, Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from inventory.engine.french import counted, fold, short
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem, quote

from . import ademe_site, files, headers, labels, land_take_years, tables, telling
from .account import left_out
from .amounts import MOST_LABELS, Amount, Note, Reading, Shown
from .options import Options
from .roles import Layout
from .scope import Scope
from .tally import Tally
from .textfile import TextFile, cell
from .wording import letters, quoted

_ROWS_SHOWN = 6
_MOST_BYTES_ADDED_UP_ASIDE = 1_000_000


class _Fit(IntEnum):
    """How well a table suits. Among those of a file, the best is read."""

    NONE = 0
    OTHER_KIND = 1  # it could be read as something else than was asked for
    DOUBTFUL = 2  # notes, a summary, or another subject
    GOOD = 3


class _Tried(NamedTuple):
    fit: _Fit
    sheet: str
    layout: Layout
    fault: InvalidInput | None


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
            chosen, others = self._choose(sheets)
            tally = self.tally_for(sheets[chosen.sheet], chosen.layout)
            tally.run()
            return self.reading_of(tally, list(self._unread(sheets, chosen, others)))

    def tally_for(self, sheet: TextFile, layout: Layout) -> Tally:
        tally = Tally(sheet, layout)
        self.units = {index: tally.cells.units[index] for index in tally.areas}
        return tally

    def reading_of(self, tally: Tally, notes: list[Note]) -> Reading:
        """Turns a finished tally into a reading. `notes` are on the rest of the file."""
        layout, amounts, years = tally.layout, _amounts(tally), None
        notes = [*notes, *telling.of(tally, sum(amount.area_ha for amount in amounts))]
        if layout.is_land_take and amounts:
            amounts, years, more = land_take_years.chosen(amounts, tally)
            notes += more
        elif layout.kind == "changes":
            years, more = _years(tally)
            notes += more
        if not amounts and tally.hedgerows_km is None:
            raise InvalidInput.at("file", "Le fichier ne contient aucune surface connue.")
        self.notes = {note.code: note.message for note in notes}
        absent = tally.places.absent if layout.kind == "areas" or layout.is_land_take else []
        covered = set(self.scope.communes) - set(absent)
        rows = counted(sum(group.rows for group in tally.groups.values()), "ligne")
        total = f"{short(sum(amount.area_ha for amount in amounts))} ha"
        if tally.hedgerows_km is not None:
            total = f"{total} et " if amounts else ""
            total += f"{short(tally.hedgerows_km)} km de haies"
        named = {label for amount in amounts for label in amount.labels}
        withheld = (
            n for names, index in tally.withheld for n in (*names, *layout.columns[index].labels)
        )
        return Reading(
            kind=layout.decision.kind,
            amounts=amounts,
            blanks=dict(list(tally.blanks.items())[:50]),
            years=min(years, 200) if years else None,
            understood=[f"Lecture de {rows}, soit {total}.", *telling.direction(layout)],
            warnings=notes,
            unit=next(iter(self.units.values()), None),
            unit_assumed=tally.cells.unit_assumed,
            lacks_communes=bool(absent),
            territory_ha=self.scope.area_of(covered) if absent else self.scope.area_ha,
            class_ha=dict(self.scope.class_ha),
            cropland_share=self.scope.cropland_share,
            hedgerows_km=tally.hedgerows_km,
            withheld=sorted(set(withheld) - named),
            within=_within(tally) if layout.kind == "areas" else {},
            is_one_class=bool(layout.decision.only_label),
        )

    def shown(self) -> list[Shown]:
        """The columns as they were understood, each with its first values."""
        if not self.layout:
            return []
        rows = [row for _, row in self.layout.table.body[:_ROWS_SHOWN]]
        if self.layout.table.is_map:  # a map's last column is our own measure, with every digit
            rows = [[*row[:-1], short(float(row[-1]))] for row in rows]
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

    def _choose(self, sheets: files.Sheets) -> tuple[_Tried, list[_Tried]]:
        """The table to read, and the others."""
        wanted = self.options.sheet
        names = [name for name in sheets if not (wanted and name) or fold(name) == fold(wanted)]
        if not names:
            message = f"Feuille inconnue. Il y a {quoted(list(sheets))}."
            raise Question.among("sheet", message, list(sheets))
        tried = [self._try(name, table) for name in sheets for table in tables.find(sheets[name])]
        if not (offered := [one for one in tried if one.sheet in names]):
            raise InvalidInput.at(
                "file",
                "Aucun tableau trouvé : il faut une colonne de libellés et une colonne de surfaces, "
                "sous une ligne d’en-tête. Partez du modèle.",
            )
        fit = max(one.fit for one in offered)
        best = [one for one in offered if one.fit == fit]
        names = list(dict.fromkeys(one.sheet for one in best))
        if len(names) > 1 and fit >= _Fit.DOUBTFUL:
            message = (
                f"Plusieurs feuilles ont un tableau : {quoted(names)}. Indiquez laquelle lire."
            )
            raise Question.among("sheet", message, names)
        asked = [
            t for t in offered if t.sheet == names[0] and t.layout.table.start == self.options.table
        ]
        if not asked and len(best) > 1 and fit >= _Fit.DOUBTFUL:
            found = [one.layout.table for one in best]
            message = f"La feuille a plusieurs tableaux : {quoted([t.name for t in found])}. Indiquez lequel lire."
            raise Question(
                "table", message, {f"Lire {quote(t.name)}": {"table": t.start} for t in found}
            )
        chosen = (asked or best)[0]
        self.layout = chosen.layout
        if chosen.fault:
            raise chosen.fault
        return chosen, [one for one in tried if one is not chosen]

    def _try(self, sheet: str, table: tables.Table) -> _Tried:
        layout = Layout(table, self.kind, self.scope, self.options)
        try:
            layout.settle()
        except Question as question:
            fit = _Fit.GOOD if question.choices and layout.having("area") else _Fit.NONE
            is_other = question.field in ("file", "read_as", "land_class")
            return _Tried(_Fit.OTHER_KIND if is_other else fit, sheet, layout, question)
        except InvalidInput as error:
            return _Tried(_Fit.NONE, sheet, layout, error)
        if table.is_of_carbon and layout.across:
            message = f"Le tableau {quote(table.name)} donne du carbone, pas des surfaces."
            return _Tried(_Fit.NONE, sheet, layout, InvalidInput.at("file", message))
        # Figures with no header or title are probably notes, and a table of land families with
        # none of their classes is probably a summary.
        named = [text for column in layout.having("label") for text in column.values]
        is_titled = bool(table.heads) or any(map(headers.names_area, table.titles))
        is_aside = not layout.having("area") or (layout.is_land_take and layout.kind == "areas")
        is_good = is_titled and not is_aside and not labels.are_families(named)
        return _Tried(_Fit.GOOD if is_good else _Fit.DOUBTFUL, sheet, layout, None)

    def _unread(self, sheets: files.Sheets, chosen: _Tried, others: list[_Tried]) -> Iterator[Note]:
        beside = [one for one in others if one.sheet == chosen.sheet]
        if names := [*(name for name in sheets if name != chosen.sheet), *sheets.hidden]:
            message = f"Seule la feuille {quote(chosen.sheet)} est lue, pas {quoted(names)}."
            if sheets.hidden:
                message += " Une feuille masquée ne l’est jamais."
            elsewhere = [one for one in others if one not in beside]
            yield left_out("sheets_ignored", message, _hectares_of(sheets, elsewhere))
        if beside:
            names = [one.layout.table.name for one in beside]
            message = (
                f"Seul le tableau {quote(chosen.layout.table.name)} est lu, pas {quoted(names)}."
            )
            yield left_out("tables_ignored", message, _hectares_of(sheets, beside))
            yield from self._other_owner([one.layout.table for one in beside])
        if ademe_site.is_export(one.layout.table for one in (chosen, *beside)):
            yield from ademe_site.proposal(self.scope.territory)

    def _other_owner(self, others: list[tables.Table]) -> Iterator[Note]:
        """Warns if another table of the sheet gives another territory's SIREN, as ADEME's export may."""
        rows = (row for table in others for _, row in table.body[:20] if "siren" in map(fold, row))
        sirens = [text for row in rows for text in row if len(text) == 9 and text.isdigit()]
        if self.scope.is_known and sirens and not set(sirens) & set(self.scope.sirens):
            message = f"Le fichier se dit celui du SIREN {sirens[0]}, qui n’est pas ce territoire."
            yield Note(code="other_owner", message=message)


def _hectares_of(sheets: files.Sheets, unread: list[_Tried]) -> float | None:
    """The hectares of the tables that could have been read instead. None if one is large, or raises a question."""
    total_ha = 0.0
    for one in (one for one in unread if one.fit >= _Fit.DOUBTFUL):
        if one.fault or sheets[one.sheet].path.stat().st_size > _MOST_BYTES_ADDED_UP_ASIDE:
            return None
        try:
            (tally := Tally(sheets[one.sheet], one.layout)).run()
        except InvalidInput:
            return None
        total_ha += sum(sum(group.areas_ha.values()) for group in tally.groups.values())
    return total_ha


def _years(tally: Tally) -> tuple[int | None, list[Note]]:
    """How many years a table's changes took, if it says."""
    layout = tally.layout
    dated = [str(column.year) for column in layout.having("origin", "target") if column.year]
    if layout.across and dated:  # a matrix with one date in its corner, and the other above
        dated += map(str, headers.years_in(" ".join(layout.table.above)))
    captions = (
        layout.having("origin", "target", "label", "period")
        if layout.across
        else layout.having("area")
    )
    captions += [c for c in layout.having("dimension", "ignored") if layout.across and not c.index]
    units = [text for column in layout.having("unit") for text in column.values[:1]]
    periods = tally.periods if len(tally.periods) == 1 else ()
    texts = [*(column.heading for column in captions), *units, *periods, " ".join(dated)]
    if years := headers.period_years(texts):
        return years, []
    for title in () if layout.table.is_map else layout.table.titles:
        if years := headers.period_years([title]):
            message = (
                f"La durée de la période, {counted(years, 'an')}, vient du titre {quote(title)}."
            )
            return years, [Note(code="period_from_title", message=message)]
    return None, []


def _within(tally: Tally) -> dict[str, str]:
    """Maps each label such as "dont conifères" to the label of the row or the column that it is a part of."""
    places = {column.index: column.labels[0] for column in tally.layout.across} or {
        group.line: group.labels[0] for group in tally.groups.values() if group.labels
    }
    found: dict[str, str] = {}
    for place, label in sorted(places.items()):
        if labels.is_part(label) and (before := places.get(place - 1)):
            found[label] = found.get(before, before)
    return {part: whole for part, whole in found.items() if not labels.is_part(whole)}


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
            elif key in found and layout.is_land_take and not column.labels:
                # One year, broken down in several columns.
                found[key] = found[key].model_copy(update={"area_ha": found[key].area_ha + area_ha})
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
