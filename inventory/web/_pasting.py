"""Says where each cell of a pasted block goes in a table of a form: all of them, or none and why."""

import re
from collections.abc import Iterator
from typing import Annotated, NamedTuple

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_POST
from pydantic import Field

from inventory.engine.french import counted
from inventory.engine.validation import InvalidInput, Model, Text, quote
from inventory.imports import _blocks, headers, labels, numbers
from inventory.imports._blocks import Block
from inventory.plumbing import _bounded_json
from inventory.plumbing.allowances import allows

from . import _typed

_Names = Annotated[list[Text], Field(max_length=200)]
_HECTARES = ("ha", "ha/an")


class _Target(Model):
    """A table of a form. Positions count its fields' rows and columns from 0."""

    rows: _Names
    columns: _Names
    # The name of each field, by row and column. None where there is no field.
    units: list[Annotated[list[Text | None], Field(max_length=200)]] = Field(max_length=200)
    row: int = Field(ge=0)  # where the block was pasted
    column: int = Field(ge=0)
    is_matrix: bool  # its columns can be told by their names, as classes and years are

    def unit(self, row: int, column: int) -> str | None:
        own = self.units[row] if row < len(self.units) else []
        return own[column] if column < len(own) else None


class _Cell(NamedTuple):
    row: int
    column: int
    text: str
    stated_unit: str
    label: str


@allows(stores_nothing=True)
@require_POST
def paste(request: HttpRequest) -> JsonResponse:
    try:
        target = _Target.parse(
            _bounded_json.loads(request.POST.get("table", "").encode(errors="replace"))
        )
        block = _blocks.read(request.POST.get("text", ""), target.rows, target.columns)
        return JsonResponse(_filled(block, target))
    except InvalidInput as error:
        return JsonResponse({"fault": error.problems[0].message})


def _filled(block: Block, target: _Target) -> dict[str, object]:
    neighbours = [text for row in block.rows for text in row]
    cells, missing, is_converted = [], 0, False
    for row, column, text, stated, label in _placed(block, target):
        if (unit := target.unit(row, column)) is None:
            # Land that keeps its class has no field in the matrix of changes.
            is_diagonal = target.rows == target.columns and row == column
            stays = is_diagonal and (block.has_labels or text == "0")
            if text and not (stays or _blocks.is_missing(text)):
                raise _no_place(f"{label} {text}")
        elif _blocks.is_missing(text):
            missing += 1
        elif text and unit in _HECTARES:
            _check_period(block, unit)
            cells.append((row, column, _blocks.in_hectares(text, stated, neighbours)))
            given_in = numbers.split_unit(text)[1] or headers.title_unit(stated) or "ha"
            is_converted |= given_in != "ha"
        else:
            _check_unit(stated if text else "", unit)
            # No figure for one hectare is in the thousands, so 1,234 has its usual French meaning.
            plain = text if "/ha" in unit else _blocks.with_plain_marks(text, neighbours)
            cells.append((row, column, plain))
    said = [f"Cellules collées : {len(cells)}."]
    if is_converted:
        said.append("Les surfaces sont converties en hectares.")
    if missing:
        said.append(f"Sans chiffre, et donc sans effet : {counted(missing, 'cellule')}.")
    return {"cells": cells, "said": " ".join(said)}


def _no_place(text: str) -> InvalidInput:
    return InvalidInput.at("", f"{quote(text.strip())} n’y a pas de place.")


def _places(names: list[str], among: list[str]) -> list[int | None]:
    """Where each pasted name goes in the table; None for a total, or a blank."""
    found = [_blocks.position(name, among) for name in names]
    for name, place in zip(names, found, strict=True):
        if place is None and name and not labels.is_total(name):
            raise _no_place(name)
        if place is not None and found.count(place) > 1:
            raise InvalidInput.at("", f"{quote(name)} y figure deux fois.")
    return found


def _value_columns(block: Block, target: _Target) -> range:
    first = int(block.has_labels)
    if not first or target.is_matrix:
        return range(first, len(block.rows[0]))
    if any(text for row in block.rows for text in row[2:]):
        raise InvalidInput.at("", "Il a plusieurs colonnes de valeurs : copiez-en une à la fois.")
    return range(1, 2)


def _column_names(block: Block, target: _Target, sources: range) -> list[str]:
    """The names that a block gives its columns; empty if it does not say which of the table's they are."""
    heads = [
        head for head in block.heads if not all(headers.is_only_unit(head[c]) for c in sources)
    ]
    names = [heads[-1][source] for source in sources] if heads and target.is_matrix else []
    is_a_caption = len(block.rows[0]) == len(names) == 1  # such as "Surface (ha)"
    return [] if is_a_caption and _blocks.position(names[0], target.columns) is None else names


def _placed(block: Block, target: _Target) -> Iterator[_Cell]:
    """Places a block by its labels where it has some, and else in order from where it was pasted."""
    sources = _value_columns(block, target)
    column_names = _column_names(block, target, sources)
    row_names = [row[0] for row in block.rows] if block.has_labels else []
    start = 0 if row_names and target.is_matrix else target.column
    if not target.is_matrix and len(sources) == 1:
        named = _blocks.column_named(block.heading(sources[0]), target.columns)
        start = start if named is None else named
    columns = _places(column_names, target.columns) or range(start, start + len(sources))
    rows = _places(row_names, target.rows) or range(target.row, target.row + len(block.rows))
    is_transposed = (
        row_names
        and target.rows == target.columns
        and headers.is_transposed(block.heading(0), " ".join(block.titles[-1:]))
    )
    stated_units = {source: _blocks.stated_unit(block, source) for source in sources}
    for texts, row in zip(block.rows, rows, strict=True):
        label = texts[0] if row_names else ""
        for source, column in zip(sources, columns, strict=True):
            if row is not None and column is not None:
                place = (column, row) if is_transposed else (row, column)
                yield _Cell(*place, texts[source], stated_units[source], label)
            elif texts[source] and not any(map(labels.is_total, (label, block.heading(source)))):
                raise _no_place(texts[source])


def _check_period(block: Block, unit: str) -> None:
    texts = [*(text for head in block.heads for text in head), *block.titles]
    if unit.endswith("/an") and (years := headers.period_years(texts) or 1) > 1:
        raise InvalidInput.at("", f"Ses chiffres couvrent {years} ans, et ce tableau est annuel.")


def _check_unit(stated: str, unit: str) -> None:
    """Only areas are converted. Any other unit that a header gives must be the field's own."""
    if not stated:
        return
    bracketed = re.findall(r"[(\[](?:en )?([^)\]]+)[)\]]", stated)
    endings = [" ".join(stated.split()[-size:]) for size in range(1, 6)]
    for text in bracketed or ([] if headers.strange_unit(stated) else endings):
        try:
            _typed.number(f"1 {text}", unit)
        except numbers.NumberError:
            continue
        return
    raise InvalidInput.at("", f"{quote(stated)} n’annonce pas l’unité de ce tableau, {unit}.")
