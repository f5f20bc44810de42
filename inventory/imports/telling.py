"""Says what the reading of a table left out, and what it assumed."""

from collections.abc import Iterator

from inventory.engine.french import counted, listing, short
from inventory.engine.validation import quote

from . import columns, headers
from .account import left_out
from .amounts import Note
from .roles import Layout
from .tally import Tally
from .wording import letters, lines_text, quoted


def direction(layout: Layout) -> list[str]:
    origins, targets = (
        quoted([c.name for c in layout.having(role)]) for role in ("origin", "target")
    )
    if origins and targets:
        return [f"Les changements vont de {origins} vers {targets}."]
    way = "des colonnes vers les lignes" if targets else "des lignes vers les colonnes"
    return [f"Les changements vont {way}."] if origins or targets else []


def of(tally: Tally, total_ha: float) -> Iterator[Note]:
    layout = tally.layout
    yield from tally.account.notes(is_map=layout.table.is_map)
    by_place = {"other_territories": tally.elsewhere_ha, "rows_without_siren": tally.placeless_ha}
    for code, message in tally.places.notes(whole=layout.kind == "areas" or layout.is_land_take):
        yield left_out(code, message, by_place.get(code))
    yield from _unread_columns(tally)
    for code, message in (
        *_missing_cells(tally),
        *_mixtures(tally),
        *_assumptions(tally, total_ha),
    ):
        yield Note(code=code, message=message)


def _unread_columns(tally: Tally) -> Iterator[Note]:
    layout = tally.layout
    for column, area_ha in tally.unread_ha.items():
        message = f"La colonne de surfaces {quote(column.name)} n’est pas lue."
        yield left_out(f"column_{letters(column.index)}_ignored", message, area_ha)
    unread = [
        column.name
        for column in layout.having("ignored", "dimension")
        if column.is_numeric and column not in tally.unread_ha and column not in tally.selected
    ]
    if unread := list(dict.fromkeys(unread)):
        yield Note(
            code="columns_ignored", message=f"Colonnes de nombres non lues : {quoted(unread)}."
        )
    of_classes = (columns.UNTOLD, columns.DATES) if layout.table.is_map else ()
    rivals = [
        column.name
        for column in layout.having("identifier")
        if column not in tally.selected
        and (column in layout.decision.rivals or column.holds in of_classes)
    ]
    if rivals and (read := layout.having("label", "origin", "target")):
        message = (
            f"Les classes viennent de {quoted([c.name for c in read])}, et non de {quoted(rivals)}."
        )
        for rival, (label, other) in list(tally.contradicted.items())[:1]:
            message += (
                f" Ainsi, {quote(label)} l’emporte là où {quote(rival.name)} dit {quote(other)}."
            )
        yield Note(code="other_classes_ignored", message=message)
    elif layout.decision.only_label and not tally.selected:
        varied = [
            c.name
            for c in layout.having("identifier")
            if c.holds in of_classes and len(set(c.values)) > 1
        ]
        if varied:
            message = f"Tout est compté, quelle que soit la valeur de {quoted(varied)}."
            yield Note(code="all_values_counted", message=message)


def _missing_cells(tally: Tally) -> Iterator[tuple[str, str]]:
    layout = tally.layout
    if layout.is_land_take:  # a gap there is a question
        return
    told = [
        f"{quote(' → '.join([*names, *layout.columns[index].labels]))} ({listing(cells, 3)})"
        for (names, index), cells in tally.withheld.items()
    ]
    if told:
        yield (
            "cells_withheld",
            f"Chiffres secrets ou inconnus, et donc manquants : {listing(told)}. Le total d’une telle classe "
            "n’est qu’un minimum ; si elle n’a aucun autre chiffre, elle reste inchangée.",
        )
    empty = [cell for cells in tally.empty.values() for cell in cells]
    if empty and layout.across and layout.kind == "areas":
        yield (
            "cells_empty",
            f"Cellules vides, qui n’ajoutent rien à leur classe : {listing(empty)}.",
        )


def _mixtures(tally: Tally) -> Iterator[tuple[str, str]]:
    layout, table = tally.layout, tally.layout.table
    if hidden := [str(line) for line in tally.sheet.hidden if table.start <= line < table.end]:
        yield (
            "hidden_rows",
            f"Masqué ou filtré dans le classeur, mais lu comme le reste : {lines_text(hidden)}.",
        )
    if len(periods := sorted(tally.periods - {""})) > 1 and not layout.is_land_take:
        dated = quoted([column.name for column in layout.having("period")])
        yield "dates_mixed", f"{dated} porte plusieurs dates, toutes lues : {quoted(periods)}."
    for column, values in tally.values.items():
        # This column never varies among the rows of one label, so no question was asked about it.
        # It may still separate rows that should not be added up, hence the warning.
        is_naming = headers.says(headers.LABEL, column.heading) and len(values) >= len(tally.groups)
        if len(values - {""}) > 1 and not (
            column.is_numeric or is_naming or tally.places.by_commune
        ):
            message = f"La colonne {quote(column.name)} a plusieurs valeurs, toutes lues : {quoted(sorted(values))}."
            yield f"all_values_of_{letters(column.index)}", message
    if tally.repeats:
        yield (
            "rows_added",
            f"Aucune colonne ne distingue {counted(tally.repeats, 'ligne')} d’une autre de même libellé : "
            "ce sont pour nous des morceaux de terrain distincts, et ils s’additionnent.",
        )


def _assumptions(tally: Tally, total_ha: float) -> Iterator[tuple[str, str]]:
    cells, stated = tally.cells, tally.stated_totals_ha
    if absent := tally.values_not_met():
        yield "values_absent", f"Aucune ligne lue n’a la valeur {quoted(absent)} : vérifiez-la."
    if cells.unit_assumed:
        yield "unit_assumed", "Le fichier ne nomme pas son unité : il est lu en hectares."
    if cells.unit_title:
        unit = headers.UNIT_NAMES[headers.title_unit(cells.unit_title)]
        yield "unit_from_title", f"L’unité ({unit}) vient du titre {quote(cells.unit_title)}."
    if tally.layout.transposed is None:
        yield "direction_assumed", f"L’en-tête ne dit pas le sens. {direction(tally.layout)[0]}"
    is_partial = tally.places.codes("foreign") or tally.selected or tally.options.period
    if (
        stated
        and not is_partial
        and all(abs(s - total_ha) > 1 + total_ha / 200 for s in (*stated, sum(stated)))
    ):
        yield (
            "total_differs",
            f"Le fichier annonce un total de {short(stated[-1])} ha ; ses lignes font {short(total_ha)} ha.",
        )
