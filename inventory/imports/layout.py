"""Finds, in the first rows of a sheet, where the labels and the areas are."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from inventory.engine.french import fold, listing
from inventory.engine.validation import InvalidInput, quote

from . import headers, labels
from .numbers import is_number

Rows = Sequence[Sequence[str]]
_UNIT_SUFFIX = re.compile(r"(?<=[\d\s])(ha|hectares?|k?m[²2])(\s?/\s?an)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """An amount's labels are those in its row's `label_columns`, then those of its column."""

    header: Sequence[str]
    first_row: int  # position of the first row of data
    label_columns: Sequence[int]
    value_columns: dict[int, tuple[str, ...]]
    transposed: bool = False
    titles: list[str] = field(default_factory=list)

    @property
    def is_list(self) -> bool:
        return not any(self.value_columns.values())

    @property
    def captions(self) -> list[str]:
        """Where to look for the unit and the period, surest first."""
        if self.is_list:
            own = [cell(self.header, column) for column in self.value_columns]
            dated = (y for c in self.label_columns for y in headers.years_in(cell(self.header, c)))
            own.append(" ".join(map(str, dated)))
        else:
            own = [text for c, text in enumerate(self.header) if c not in self.value_columns]
        return [*own, *self.titles]


def cell(row: Sequence[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


def split_unit(text: str) -> tuple[str, str]:
    """ "12 ha" is "12" in "ha"."""
    suffix = _UNIT_SUFFIX.search(text)
    return (text[: suffix.start()], headers.unit(suffix[1])) if suffix else (text, "")


def _is_amount(text: str) -> bool:
    return is_number(split_unit(text)[0])


def find(rows: Rows, kind: str, column: str | None) -> Layout:
    """`kind` is areas or changes."""
    for position, row in enumerate(rows):
        titles = [" ".join(above) for above in reversed(rows[:position])]
        if across := _across(rows, position, titles, kind):
            return across
        if _is_header(row) and any(map(headers.names_area, row)) and not _is_title(rows, position):
            return _list(rows, position + 1, row, titles, kind, column)
        if any(map(_is_label, row)) and sum(map(bool, row)) > 1 and any(map(_is_amount, row)):
            break
    # The header has none of the usual words, or there is none.
    for position, row in enumerate(rows):
        if sum(map(bool, row)) > 1 and any(map(_is_amount, row)) and not _is_header(row):
            above = [earlier for earlier in rows[:position] if any(earlier)]
            header = above.pop() if above and _is_header(above[-1]) else ()
            return _list(
                rows, position, header, [" ".join(r) for r in reversed(above)], kind, column
            )
    raise InvalidInput.at(
        "file",
        "Aucun tableau trouvé : il faut une colonne de libellés et une colonne de surfaces, "
        "sous une ligne d’en-tête. Partez du modèle.",
    )


def _is_label(text: str) -> bool:
    known = labels.recognise(text)
    return bool(known and len(text) > 1)


def _is_header(row: Sequence[str]) -> bool:
    filled = [text for text in row if text]
    years = [text for text in filled if re.fullmatch(r"(19|20)\d\d", text)]
    dated = len(years) < len(filled) and headers.names_label(filled[0])
    numbers = [text for text in filled if _is_amount(text) and not (dated and text in years)]
    return len(filled) > 1 and not numbers and not any(map(_is_label, filled))


def _is_title(rows: Rows, position: int) -> bool:
    """A title that a comma cut in two looks like a header, but the real one follows it."""
    for row in rows[position + 1 :]:
        if _is_header(row) and any(map(headers.names_area, row)):
            return [fold(text) for text in row] != [fold(text) for text in rows[position]]
        if sum(map(_is_label, row)) > 2 and not any(
            text and not _is_label(text) for text in row[1:-1]
        ):
            return True
        if sum(map(bool, row)) > 1 and (any(map(_is_amount, row)) or any(map(_is_label, row))):
            return False
    return False


def _across(rows: Rows, position: int, titles: list[str], kind: str) -> Layout | None:
    """Labels as the headers of columns: areas by code, a matrix, or changes by pair of codes."""
    row, below = rows[position], [row for row in rows[position + 1 :] if any(row)]
    if not below:
        return None
    if kind == "changes":
        pairs = {c: pair for c, text in enumerate(row) if (pair := labels.split_pair(text))}
        if len(pairs) > 1:
            return Layout(row, position + 1, (), dict(pairs), titles=titles)
        return _matrix(row, position, below, titles)
    known = [text for text in row if labels.recognise(text)]
    numeric = [text for text in row if _is_amount(text)]
    # "211;312" may be a code and its area; three codes, or two beside a word, are a header.
    enough = len(known) > 2 or (
        len(known) == 2 and (not numeric or len(numeric) == 2 < sum(map(bool, row)))
    )
    if not enough or len({labels.recognise(text) for text in known}) == 1 == len(set(known)):
        return None
    first = row.index(known[0])
    if not any(_is_amount(cell(below[0], c)) for c, text in enumerate(row) if text in known):
        return None
    if not numeric and any(map(_is_label, below[0][:first])):
        raise InvalidInput.at("file", _WRONG_KIND)
    columns = {
        c: (text,)
        for c, text in enumerate(row)
        if text in known or text in numeric or (text and c > first and _holds_areas(text, below, c))
    }
    return Layout(row, position + 1, (), dict(columns), titles=titles)


_WRONG_KIND = (
    "Ce fichier décrit des changements d’occupation, pas des surfaces : importez-le comme tel."
)


def _holds_areas(heading: str, below: Rows, column: int) -> bool:
    other = headers.names_siren(heading) or headers.is_not_an_area(heading)
    return not other and any(_is_amount(cell(row, column)) for row in below)


def _matrix(row: Sequence[str], position: int, below: Rows, titles: list[str]) -> Layout | None:
    """The labels of the rows come again as the headers of the columns."""
    labelled = Counter(
        c
        for line in below
        for c, text in enumerate(line)
        if _is_label(text) and not _is_amount(text)
    )
    first = min(next(c for c, text in enumerate(line) if text) for line in below)
    side = labelled.most_common(1)[0][0] if labelled else first
    heads = {c: text for c, text in enumerate(row) if text and c != side}
    down = {fold(cell(line, side)) for line in below}
    named = [text for text in heads.values() if _is_label(text) or fold(text) in down]
    named = [text for text in named if not labels.is_total(text)]
    corner = cell(row, side)
    if not named or _is_label(corner) or _is_amount(corner) or fold(corner) in down - {""}:
        return None
    columns = {
        c: (text,) for c, text in heads.items() if text in named or _holds_areas(text, below, c)
    }
    return Layout(row, position + 1, (side,), dict(columns), headers.is_transposed(corner), titles)


def _list(
    rows: Rows, first: int, header: Sequence[str], titles: list[str], kind: str, chosen: str | None
) -> Layout:
    body = [row for row in rows[first:] if sum(map(bool, row)) > 1] or [
        row for row in rows[first:] if any(row)
    ]
    if not body:
        raise InvalidInput.at("file", "Le tableau n’a aucune ligne sous son en-tête.")
    width = len(header) or len(body[0])

    def share(column: int, test: Callable[[str], object]) -> float:
        return sum(bool(test(cell(row, column))) for row in body) / len(body)

    def named(test: Callable[[str], object]) -> list[int]:
        return [column for column, text in enumerate(header) if test(text)]

    numeric = [c for c in range(width) if share(c, _is_amount) >= 0.5]
    known = [c for c in range(width) if share(c, labels.recognise) >= 0.5]
    value = _value_column(header, numeric, known, chosen, lambda c: share(c, bool) > 0)
    others = [
        c
        for c in range(width)
        if c != value and share(c, bool) and c not in named(headers.names_siren)
    ]
    known = [c for c in known if c in others]
    worded = [c for c in named(headers.names_label) if c in others]
    textual = [c for c in others if c not in numeric]
    if kind == "areas":
        _check_one_class_a_row(body, header, known)
        columns = (known or worded or textual or others)[:1]
    else:
        origin = [c for c in named(headers.names_origin) if c in others]
        target = [c for c in named(headers.names_target) if c in others]
        dated = [c for c in others if len(headers.years_in(cell(header, c))) == 1]
        paired = [c for c in others if share(c, labels.split_pair) >= 0.5]
        if origin and target:
            columns = [max(side, key=lambda c: c in known) for side in (origin, target)]
        elif len(dated) == 2:
            columns = sorted(dated, key=lambda c: headers.years_in(header[c]))
        else:
            columns = paired[:1] or next((c for c in (known, textual, others) if len(c) == 2), [])
    if not columns:
        wanted = "des libellés" if kind == "areas" else "de départ et d’arrivée (« De », « Vers »)"
        raise InvalidInput.at("file", f"Les colonnes {wanted} sont introuvables. Partez du modèle.")
    return Layout(header or [""] * width, first, columns, {value: ()}, titles=titles)


def _check_one_class_a_row(body: Rows, header: Sequence[str], known: list[int]) -> None:
    meanings = ([labels.recognise(cell(row, c)) for c in known] for row in body)
    if any(len({m for m in row if m}) > len({m[0] for m in row if m}) for row in meanings) or (
        any(map(headers.names_origin, header)) and any(map(headers.names_target, header))
    ):
        raise InvalidInput.at("file", _WRONG_KIND)


def _value_column(
    header: Sequence[str],
    numeric: list[int],
    known: list[int],
    chosen: str | None,
    is_filled: Callable[[int], bool],
) -> int:
    if chosen:
        found = [c for c, text in enumerate(header) if fold(text) == fold(chosen)]
    else:
        found = [c for c, text in enumerate(header) if headers.names_area(text)]
        found = [c for c in found if c in numeric] or [c for c in found if is_filled(c)] or found
        in_hectares = [c for c in found if headers.unit(header[c]) == "ha"]
        if len(in_hectares) == 1 and len({_without_unit(header[c]) for c in found}) == 1:
            found = in_hectares
        unnamed = [c for c in numeric if not headers.is_not_an_area(cell(header, c))]
        unnamed = [
            c for c in unnamed if not re.search("code|insee|siren|^id$", fold(cell(header, c)))
        ]
        found = found or [c for c in unnamed if c not in known[:1] and c] or unnamed[1:]
    if len(found) == 1:
        return found[0]
    offered = listing(
        [quote(cell(header, c) or f"colonne {c + 1}") for c in found or range(len(header))]
    )
    if found:
        raise InvalidInput.at(
            "column", f"Plusieurs colonnes de surfaces : {offered}. Indiquez laquelle lire."
        )
    message = f"Aucune colonne de surfaces (ha, m² ou km²) parmi {offered}. Indiquez laquelle lire."
    raise InvalidInput.at("column", message)


def _without_unit(text: str) -> str:
    return " ".join(word for word in fold(text).split() if word != "en" and not headers.unit(word))
