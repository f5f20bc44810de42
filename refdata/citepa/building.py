"""Puts the three files together, as the pieces of today's communes."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from inventory.engine import land, terms
from inventory.engine.arrays import Array
from inventory.engine.french import counted, listing, number
from inventory.engine.validation import InvalidInput, quote
from refdata.communes.directory import Directory
from refdata.departments import REGION_OF

from . import FORESTS, HEDGEROWS, LAND, coverage, csv_files, land_file
from .csv_files import ForestRow, HedgerowRow
from .forest_mixes import Stand, mix_of
from .land_file import Record
from .packing import Piece
from .problems import Problems

_GROUPS = {*terms.FOREST_GROUPS, "AX", "BX"}
_BASINS = {"Nord", "Nord-Est", "Nord-Ouest", "Sud"}  # IGN publishes no references for Nord-Est


class Assembly(NamedTuple):
    pieces: list[Piece]  # in the order of their communes
    gaps: coverage.Gaps
    notes: list[str]  # for whoever loads the files


def assemble(
    files: Mapping[str, bytes],
    directory: Directory,
    communes_of_2018: Collection[str],
    *,
    are_published: bool = False,
) -> Assembly:
    """Raises InvalidInput with every problem of the files. One that `files` lacks is such a problem."""
    passed_over: list[str] = []
    records, forest_rows, hedgerow_rows = _read(
        files, directory, passed_over if are_published else None
    )
    land_ha = {record.code: sum(record.area_ha) for record in records}
    held, gaps = coverage.survey(land_ha, communes_of_2018, directory)
    forests: dict[str, list[ForestRow]] = defaultdict(list)
    for row in forest_rows:
        forests[row.commune].append(row)
    hedgerows_km: dict[str, float] = defaultdict(float)
    for commune, length_km in hedgerow_rows:
        hedgerows_km[commune] += length_km

    pieces = []
    for record in (*records, *(_landless(code, directory) for code in gaps.landless)):
        today = directory.successors.get(record.code, record.code)
        if today in held and (position := directory.position(today)) is not None:
            has_record = record.code in land_ha
            own = forests.get(record.code, []) if has_record else []
            is_arrondissement = record.code in coverage.ARRONDISSEMENTS.get(today, ())
            described = own or (forests.get(today, []) if is_arrondissement else [])
            mix = mix_of(list(map(_stand, described)), _areas(described))
            length_km = hedgerows_km.get(record.code, 0.0) if has_record else 0.0
            pieces.append(Piece(position, record, _areas(own).sum(axis=0), mix, length_km))
    pieces.sort(key=lambda piece: (piece.commune, piece.record.code))

    if not pieces:
        raise InvalidInput.at(
            LAND, f"Aucune commune d’aujourd’hui n’est entière : {_in_part(gaps)}."
        )
    notes = [
        *passed_over,
        *_gap_notes(gaps),
        *_unmatched(FORESTS, [row.commune for row in forest_rows], land_ha),
        *_unmatched(HEDGEROWS, [row.commune for row in hedgerow_rows], land_ha),
        *_unknown_places(forest_rows),
        *_repeated(
            FORESTS,
            [(*row[:-1], *row.inventory_ha) for row in forest_rows if any(row.inventory_ha)],
        ),
        *_repeated(HEDGEROWS, [row for row in hedgerow_rows if row.length_km]),
        *_oversized_inventory(pieces),
        *_implausible_area(pieces, directory),
    ]
    return Assembly(pieces, gaps, notes)


def _read(
    files: Mapping[str, bytes], directory: Directory, notes: list[str] | None
) -> tuple[list[Record], list[ForestRow], list[HedgerowRow]]:
    problems = Problems()

    def is_commune(code: str) -> bool:
        return directory.today(code) is not None

    for name in (LAND, FORESTS, HEDGEROWS):
        if name not in files:
            problems.add(name, "", "Fichier introuvable ou illisible.")
    records = land_file.read(files[LAND], is_commune, problems) if LAND in files else []
    forests = csv_files.forests(files[FORESTS], problems, notes=notes) if FORESTS in files else []
    hedgerows = (
        csv_files.hedgerows(files[HEDGEROWS], problems, notes=notes) if HEDGEROWS in files else []
    )
    problems.raise_if_any()
    return records, forests, hedgerows


def _stand(row: ForestRow) -> Stand:
    return Stand(row.group, row.greco if row.greco in terms.GRECOS else "", row.basin)


def _areas(rows: Sequence[ForestRow]) -> Array:
    return np.array([row.inventory_ha for row in rows], float).reshape(-1, len(land.FORESTS))


def _landless(code: str, directory: Directory) -> Record:
    """An empty record for a commune that has none, since areas that a user enters there need references."""
    position, units = directory.position(code), directory.units
    assert position is not None
    department, zone = directory.department(position), units.soil_zones[position]
    return Record(code, "", department, REGION_OF[department], zone, [0.0] * len(land.KEYS), [])


def _in_part(gaps: coverage.Gaps) -> str:
    return listing(
        [f"{code} (il manque {listing(rest)})" for code, rest in gaps.records.items()], 20
    )


def _gap_notes(gaps: coverage.Gaps) -> Iterator[str]:
    if gaps.records:
        yield f"Communes données en partie, donc écartées : {_in_part(gaps)}."
    for city, absent in gaps.arrondissements.items():
        missing = counted(len(absent), "arrondissement")
        yield f"Il manque {missing} à la commune {city}, dont les chiffres seront partiels."
    if without := [*gaps.omitted, *gaps.empty]:
        yield f"Communes sans aucune surface, ce que les pages diront : {listing(without)}."


def _unknown_places(rows: Sequence[ForestRow]) -> Iterator[str]:
    """Yields notes on unknown groups, GRECOs and basins. A wider region stands in, but they may be misspelt."""
    for what, codes, known, instead in (
        ("groupe", [row.group for row in rows], _GROUPS, "leur GRECO"),
        (
            "code de GRECO",
            [row.greco for row in rows],
            terms.GRECOS,
            "leur groupe ou de leur commune",
        ),
        ("bassin", [row.basin for row in rows], _BASINS, "la France"),
    ):
        if unknown := [code for code in codes if code and code not in known]:
            named = listing([quote(code) for code in dict.fromkeys(unknown)])
            yield (
                f"{FORESTS} : {what} inconnu sur {counted(len(unknown), 'ligne')} ({named}). Les "
                f"références sont alors celles de {instead}."
            )


def _unmatched(name: str, row_codes: Sequence[str], land_ha: Mapping[str, float]) -> Iterator[str]:
    if strays := [code or "vide" for code in row_codes if code not in land_ha]:
        named = listing(list(dict.fromkeys(strays)), 10)
        yield f"{name} : {counted(len(strays), 'ligne')} sans commune dans {LAND}, donc sans effet ({named})."
    cited = set(row_codes)
    if absent := [code for code, area_ha in land_ha.items() if area_ha and code not in cited]:
        yield f"{name} : aucune ligne pour {counted(len(absent), 'commune')} ({listing(absent, 10)})."


def _repeated(name: str, rows: Sequence[tuple[Any, ...]]) -> Iterator[str]:
    """Yields a note if a file has repeated rows. Each of `rows` starts with its commune."""
    if repeats := list((Counter(rows) - Counter(set(rows))).elements()):
        named = listing(list(dict.fromkeys(row[0] for row in repeats)), 10)
        yield f"{name} : {counted(len(repeats), 'ligne')} en double, et tout s’additionne ({named})."


def _oversized_inventory(pieces: Sequence[Piece]) -> Iterator[str]:
    inventory_ha = sum(float(piece.inventory_ha.sum()) for piece in pieces)
    forest_ha = sum(sum(piece.record.area_ha[land.FOREST]) for piece in pieces)
    if inventory_ha > 1.5 * forest_ha:
        yield (
            f"{FORESTS} : {number(inventory_ha)} ha d’inventaire, pour {number(forest_ha)} ha de "
            f"forêts dans {LAND}. Vérifiez l’unité."
        )


def _implausible_area(pieces: Sequence[Piece], directory: Directory) -> Iterator[str]:
    land_ha = sum(sum(piece.record.area_ha) for piece in pieces)
    total_ha = directory.units.total_area_ha[list({piece.commune for piece in pieces})].sum()
    if not total_ha / 2 <= land_ha <= total_ha * 2:
        yield (
            f"{LAND} : les surfaces font {number(land_ha)} ha, pour des communes de "
            f"{number(total_ha)} ha. Vérifiez qu’elles sont en hectares, et complètes."
        )
