"""Reads one block of a file into compact records, and notes what is wrong in it."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from inventory.engine import terms
from inventory.engine.grid import codes
from inventory.engine.grid.gaps import Keys
from inventory.engine.validation import InvalidInput, quote
from inventory.imports import labels, numbers
from inventory.imports.textfile import STRAY_BYTES

from . import places, traits
from .findings import FILES, MOST_KINDS, Finding, found
from .parameters import Parameters, zone_code
from .sources import ID, Block, Source
from .writing import TRAITS as TRAIT_COLUMNS

_NO_OBSERVATION = ("", "NA", "N/A", "ND", "NULL", "-")
_MOST_EXTRA_COLUMNS = 5
_NAMED = np.uint64(1 << 63)  # marks an id that is not a number
CELL = np.dtype([("row", "u4"), ("traits", "u2"), ("place", "u8"), ("id", "u8")])


def land_record(years: int) -> np.dtype[Any]:
    return np.dtype([("row", "u4"), ("uses", "u1", (years,))])


class Parsed(NamedTuple):
    ids: Keys
    records: NDArray[Any]
    faults: list[Finding]
    remarks: list[Finding]


class _Table:
    def __init__(self, file: str, source: Source, block: Block) -> None:
        self.file, self.source, self.block = file, source, block
        self.faults: list[Finding] = []
        self.remarks: list[Finding] = []
        self.frame, self.id_column = self._frame(), source.columns[ID]
        self.columns = list(map(int, self.frame.columns))
        self.rows = np.arange(len(self.frame)) + block.first_line
        self.ids = self._ids()
        for column in (column for column in self.columns if column >= source.width):
            self.faults += found(
                file, "Plus de cellules que l’en-tête", self.rows[self._filled(column)]
            )

    @np.errstate(invalid="ignore")  # an id such as 1e308 fails as a number, and is read as text
    def _frame(self) -> pd.DataFrame:
        source = self.source
        with Path(source.path).open("rb") as stream:
            stream.seek(self.block.start)
            content = stream.read(self.block.size).rstrip(b"\r\n\x1a")
        # A made-up first line gives the parser the width, with room to see cells that overflow,
        # and keeps it from reading codes as numbers.
        width = source.width + _MOST_EXTRA_COLUMNS * _overflows(content, source)
        lead = (
            source.delimiter.join(
                "0" if c == source.columns[ID] else "x" for c in range(width)
            ).encode()
            + b"\n"
        )
        wanted = [*source.columns.values(), *range(source.width, width)]
        for id_type in ("int64", "str"):
            try:
                frame: pd.DataFrame = pd.read_csv(
                    io.BytesIO(lead + content),
                    sep=source.delimiter,
                    encoding=source.encoding,
                    encoding_errors=STRAY_BYTES,
                    header=None,
                    usecols=wanted,
                    dtype=dict.fromkeys(wanted, "category") | {source.columns[ID]: id_type},
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    low_memory=False,
                )
            except (ValueError, OverflowError):
                continue
            return frame.iloc[1:]
        message = "Lignes illisibles à partir d’ici : des guillemets sont mal fermés, ou l’encodage change."
        raise InvalidInput.at(f"{FILES[self.file]}, ligne {self.block.first_line}", message)

    def _filled(self, column: int) -> NDArray[np.bool_]:
        values = self.frame[column].cat
        return np.asarray(
            np.array([bool(text.strip()) for text in values.categories])[values.codes]
        )

    def _ids(self) -> Keys:
        column = self.frame[self.id_column]
        if column.dtype.kind in "iu":  # signed or unsigned integers
            return np.asarray(column.to_numpy().astype(np.uint64))
        texts = column.str.strip()
        filled = np.any([self._filled(c) for c in self.columns if c != self.id_column], axis=0)
        nameless, worded = (texts == "").to_numpy(), texts.str.contains(r"^\D+$|\D \D").to_numpy()
        aside = worded & ~filled
        aside[worded] |= np.array([labels.is_total(text) for text in texts[worded]], bool)
        self.faults += found(self.file, "Maille sans identifiant", self.rows[nameless & filled])
        self.remarks += found(self.file, "Ligne de total ou de texte, ignorée", self.rows[aside])
        kept = ~nameless & ~aside
        self.frame, self.rows = self.frame[kept], self.rows[kept]
        return _identify(texts[kept].tolist())

    def decode(
        self, name: str, meaning: Callable[[str], int | None], fault: str
    ) -> NDArray[np.int64]:
        """Turns the column `name` into numbers, calling `meaning` once for each distinct text.

        A text for which it returns None reads as 0, and is reported with the message `fault`.
        """
        values = self.frame[self.source.columns[name]].cat
        meanings = [meaning(text.strip()) for text in values.categories]
        positions = values.codes.to_numpy()
        unknown = np.array([value is None for value in meanings])[positions]
        kinds = pd.unique(positions[unknown])
        for kind in kinds[:MOST_KINDS]:
            self.faults += found(
                self.file,
                fault.format(quote(values.categories[kind])),
                self.rows[positions == kind],
            )
        self.faults += found(
            self.file, fault.format("(autres)"), self.rows[np.isin(positions, kinds[MOST_KINDS:])]
        )
        return np.asarray(np.array([value or 0 for value in meanings], np.int64)[positions])


def _overflows(content: bytes, source: Source) -> bool:
    data = np.frombuffer(b"\n" + content, np.uint8)
    starts = np.flatnonzero(data == ord("\n"))
    delimiters = np.add.reduceat(data == ord(source.delimiter), starts, dtype=np.uint32)
    return bool(delimiters.max() >= source.width)


def _identify(texts: list[str]) -> Keys:
    cleaned = [numbers.as_code(text) for text in texts]
    # An id of up to 18 digits fits in 63 bits, and is kept as a number. Any other is hashed.
    numeric = np.array(
        [text.isascii() and text.isdigit() and len(text) < 19 for text in cleaned], bool
    )
    ids: Keys = pd.util.hash_array(np.array(texts, object), categorize=False) | _NAMED
    ids[numeric] = [int(text) for text, plain in zip(cleaned, numeric, strict=True) if plain]
    return ids


def read_land(source: Source, block: Block, years: range, parameters: Parameters) -> Parsed:
    table, nomenclature = _Table("land", source, block), parameters.options["nomenclature"]
    letters = {letter: position for position, letter in enumerate(codes.USES)}
    known = letters | {
        code: letters[use] for code, use in codes.NOMENCLATURES[nomenclature].items()
    }
    known |= dict.fromkeys(_NO_OBSERVATION, codes.UNKNOWN)
    fault = f"Code d’occupation {{}} inconnu dans la nomenclature déclarée, {codes.NOMENCLATURE_LABELS[nomenclature]}"
    uses = np.full((len(years), len(table.ids)), codes.UNKNOWN, np.uint8)
    for position, year in enumerate(years):
        if str(year) in source.columns:
            uses[position] = table.decode(
                str(year), lambda text: known.get(numbers.as_code(text).upper()), fault
            )
    absent = uses == codes.UNKNOWN
    table.faults += found(
        "land", "Maille sans aucune année renseignée", table.rows[absent.all(axis=0)]
    )
    table.remarks += found(
        "land", "Années manquantes, comblées par tirage", table.rows[absent[1:-1].any(axis=0)]
    )
    ends = "Première ou dernière année manquante : l’occupation la plus proche est prolongée"
    table.remarks += found("land", ends, table.rows[absent[0] | absent[-1]])
    records = np.empty(len(table.ids), land_record(len(years)))
    records["row"], records["uses"] = table.rows, uses.T
    return Parsed(table.ids, records, table.faults, table.remarks)


def read_cells(source: Source, block: Block, parameters: Parameters) -> Parsed:
    table = _Table("cells", source, block)
    zones, thirds = {zone: n for n, zone in enumerate(terms.SOIL_ZONES)}, {"1": 0, "2": 1, "3": 2}

    def epci(text: str) -> int | None:
        return int(code) if parameters.accepts(code := numbers.as_code(text)) else None

    def trait(name: str, meaning: Callable[[str], int | None], fault: str) -> NDArray[np.int64]:
        return table.decode(
            name, lambda text: -1 if text.upper() in _NO_OBSERVATION else meaning(text), fault
        )

    given = np.array(
        [
            trait(
                TRAIT_COLUMNS[0],
                lambda text: zones.get(zone_code(text)),
                "Zone pédoclimatique {} inconnue",
            ),
            *(
                trait(
                    name,
                    lambda text: thirds.get(numbers.as_code(text)),
                    f"{name} vaut {{}} au lieu de 1, 2 ou 3",
                )
                for name in TRAIT_COLUMNS[1:]
            ),
        ]
    )
    for name, values in zip(TRAIT_COLUMNS, given, strict=True):
        table.remarks += found("cells", f"{name} {traits.FILLED}", table.rows[values < 0])
    unknown = f"EPCI {{}} sans références forestières dans l’édition {parameters.edition} : "
    unknown += "donnez-les dans une table forests"
    records = np.empty(len(table.ids), CELL)
    records["row"], records["traits"], records["id"] = table.rows, traits.pack(given), table.ids
    records["place"] = table.decode(
        "Code_INSEE", places.commune_number, "Code Insee {} incorrect"
    ) + table.decode("Code_EPCI", epci, unknown)
    return Parsed(table.ids, records, table.faults, table.remarks)
