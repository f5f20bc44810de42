"""Reads a map. The sandbox describes it as a table, which is then decided on and added up like any other."""

import csv
import hashlib
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from inventory.engine.french import counted, short
from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, quote
from inventory.gis import _other_formats, boundary, formats, sandbox
from inventory.gis.description import Description
from inventory.plumbing.atomic import whole_file

from . import _zones, class_columns, headers, map_checks, nomenclatures
from ._kinds import ZONING
from .amounts import Note, Reading
from .bundles import Upload
from .options import Options
from .reading import Reader
from .roles import Layout
from .scope import Scope
from .tables import Table
from .textfile import TextFile

Measured = dict[str, Any]  # the fields of a `Description`
_AREA, _LENGTH = "Surface (ha)", "Haies (km)"
_FROM_FIELDS = (
    "Les chiffres viennent des champs de la carte, et non de la surface de ses polygones. Un polygone "
    "à cheval sur la limite compte pour sa part. Vérifiez que la carte couvre tout le territoire."
)
# We write a map's table ourselves, so the user's options for units and decimals do not apply to it.
_AS_MEASURED = {"unit": None, "decimal": ".", "pixel_m": None, "length_unit": None, "column": None}


def reader_for(kind: str, scope: Scope, options: Options, uploads: Sequence[Upload]) -> Reader:
    """The reader for a table or a map. `uploads` has one file, or two maps, the earlier first."""
    if kind == ZONING:
        _zones.check_request(options, len(uploads))
    are_maps = [formats.is_map(path) for path, _ in uploads]
    if len(uploads) > 1 and are_maps != [True, True]:
        for path, _ in uploads:
            _other_formats.refuse(path)
        message = "Donnez un seul fichier ou, pour des changements, deux cartes d’un même produit."
        raise InvalidInput.at("file", message)
    return MapReader(kind, scope, options, uploads) if are_maps[0] else Reader(kind, scope, options)


def in_order(uploads: Sequence[Upload]) -> list[Upload]:
    """The uploads sorted by the year in their names, or left as they are if one has no year."""
    if not all(_year(name) for _, name in uploads):
        return list(uploads)
    return sorted(uploads, key=lambda upload: _year(upload[1]) or 0)


def _year(name: str) -> int | None:
    """The likeliest year in a file's name, which only serves to order two files: that after "CLC", or the first.

    Copernicus names its map of 2012 "U2018_CLC2012_V2020_20u1": the other years date its updates.
    """
    rest = name.upper().rpartition("CLC")[2]
    years = [
        *headers.years_in(f"clc{rest[:2]}" if not rest[2:3].isdigit() else ""),
        *headers.years_in(rest),
    ]
    return headers.only_year(name) or (years[0] if years else None)


class MapReader(Reader):
    """Reads one map, or the changes between two.

    If `kept` is set to a folder, measures are stored there, so that the map is not measured again
    each time the user answers a question.
    """

    def __init__(
        self, kind: str, scope: Scope, options: Options, uploads: Sequence[Upload]
    ) -> None:
        super().__init__(kind, scope, options)
        sandbox.check_installed()
        self.uploads = uploads
        self.kept: Path | None = None
        self.measured: Measured | None = None

    @property
    def _request(self) -> dict[str, Any]:
        options = self.options
        asked: dict[str, Any] = {
            "kind": options.read_as or self.kind,
            "layer": options.layer,
            "later_layer": options.later_layer,
            "projection": options.projection,
        }
        if options.read_as == "land_take":
            asked |= {"column": options.column, "by_geometry": options.by_geometry}
        flattening = {"flatten": True, "select": options.select, "period": options.period}
        return asked | flattening if options.flatten else asked

    @property
    def key(self) -> str:
        """Names a stored measure: a digest of everything that it depends on, except the files."""
        facts = self._request, sorted(self.scope.codes)
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:20]

    @property
    def is_measured(self) -> bool:
        return bool(self.measured or (self.kept and (self.kept / f"{self.key}.json").exists()))

    def measure(
        self,
        on_progress: sandbox.Progress = lambda share: None,
        seconds: float = sandbox.JOB_SECONDS,
    ) -> Measured:
        """The map's description, measured in the sandbox unless it is already stored.

        A question about layers or projections is stored like a measure, then raised. A page can so ask
        a question that came up in a background job.
        """
        stored = self.kept and self.kept / f"{self.key}.json"
        if self.measured is None and stored and stored.exists():
            self.measured = json.loads(stored.read_text())
        if self.measured is None:
            self.measured = self._run(on_progress, seconds)
            if stored:
                with whole_file(stored) as partial:
                    partial.write_text(json.dumps(self.measured))
        if "question" in self.measured:
            raise Question(*self.measured["question"])
        return self.measured

    def _run(self, on_progress: sandbox.Progress, seconds: float) -> Measured:
        if self.scope.is_known and not self.scope.codes:
            message = (
                "Le contour de ce territoire n’est pas connu : il faut les données "
                "nationales, et un code qu’elles ont."
            )
            raise InvalidInput.at("territory", message)
        if self.uploads[1:] and self._request["kind"] == "areas":
            ways = class_columns.changes_instead().choices
            return {"question": ["read_as", "Deux cartes donnent des changements.", ways]}
        request = self._request | {"maps": [path.resolve() for path, _ in self.uploads]}
        with boundary.written(self.scope.codes) as outline:
            try:
                measured: Measured = sandbox.run(
                    "measure", request | {"boundary": outline}, self.kept, on_progress, seconds
                )
            except Question as question:
                return {"question": [question.field, question.message, question.choices]}
        return measured

    def check_nomenclature(self) -> None:
        """Asks for the nomenclature if none is given: a code may differ between Corine and OSO."""
        is_known = self.options.nomenclature or self.options.mapping or self.options.land_class
        if not is_known and self.kind != ZONING:
            ways = {name: {"nomenclature": key} for key, name in nomenclatures.NAMES.items()}
            raise Question("nomenclature", "Quelle est la nomenclature de cette carte ?", ways)

    def read(self, path: Path) -> Reading:
        found = Description(**self.measure())
        if self.kind == ZONING:
            _zones.check_map(found)
        if found.has_figures:
            return self._read_figures(found)
        if self._request["kind"] != "areas" and found.pixel_m and len(found.titles) == 1:
            raise class_columns.areas_instead()
        with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
            sheet, table = self._as_table(found, Path(folder) / "table")
            self.layout = layout = Layout(
                table, self.kind, self.scope, self.options.model_copy(update=_AS_MEASURED)
            )
            layout.settle()
            tally = self.tally_for(sheet, layout)
            notes = map_checks.overlaps(found, tally)
            tally.run()
        reading = self.reading_of(tally, notes)
        if map_checks.needs_nomenclature(reading):
            self.check_nomenclature()
        reading = self._dated(reading, found, layout) if reading.kind == "changes" else reading
        coverage, factor = (
            (_zones.coverage(found), 1)
            if self.kind == ZONING
            else map_checks.coverage(found, reading, self.options)
        )
        update = {
            "amounts": [
                a.model_copy(update={"area_ha": a.area_ha * factor}) for a in reading.amounts
            ],
            "warnings": [*coverage, *reading.warnings, *map_checks.remarks(found, reading)],
            "understood": [
                _summary(found, reading, layout),
                *([] if found.titles[1:] else reading.understood[1:]),
            ],
            "from_map": True,
        }
        return reading.model_copy(update=update)

    def _read_figures(self, found: Description) -> Reading:
        """Reads the land take in a map's fields, as the same table would be read in a file."""
        if (blank := found.left_out.get("blank_figures")) and not self.options.accept_total:
            message = (
                f"Un chiffre est vide ou secret pour {counted(blank['count'], 'polygone')} du "
                "territoire : leur consommation d’espace manquerait."
            )
            raise Question("accept_total", message, {"Les compter pour 0": {"accept_total": True}})
        header = [field["name"] for field in found.fields]
        options = {"read_as": "land_take", "column": None, "decimal": ","}
        with tempfile.TemporaryDirectory(prefix="aldo-") as folder:
            sheet = _written(Path(folder) / "table", header, found.rows)
            table = Table([], [], [header], list(enumerate(found.rows[:500], start=2)))
            self.layout = Layout(
                table, self.kind, self.scope, self.options.model_copy(update=options)
            )
            self.layout.settle()
            (tally := self.tally_for(sheet, self.layout)).run()
        reading = self.reading_of(tally, [])
        notes = [*reading.warnings, *map_checks.remarks(found, reading)]
        if not tally.places.by_commune:
            notes.insert(0, Note(code="figures_from_fields", message=_FROM_FIELDS))
        understood = [f"Lecture des champs de {counted(found.polygons, 'polygone')}."]
        return reading.model_copy(update={"warnings": notes, "understood": understood})

    def _years(self, found: Description) -> tuple[int | None, int | None]:
        """The years of two maps, from their layers' names or else from their files'."""
        names = [headers.only_year(name) for _, name in self.uploads]
        years = found.years if len(set(found.years) - {None}) == 2 or not names[1:] else names
        return years[0], years[-1]

    def _as_table(self, found: Description, path: Path) -> tuple[TextFile, Table]:
        header = [*(field["name"] for field in found.fields), _LENGTH if found.is_lines else _AREA]
        rows = [[*row[:-1], repr(row[-1])] for row in found.rows]
        table = Table.of_map(header, rows)
        table.is_raster = bool(found.pixel_m)
        table.name_of_map = f"{found.titles[0]} {self.uploads[0][1]}"
        if found.titles[1:]:
            table.earlier_columns = sum(not field["side"] for field in found.fields)
            table.map_years = self._years(found)
        return _written(path, header, rows), table

    def _dated(self, reading: Reading, found: Description, layout: Layout) -> Reading:
        """Adds to a reading of changes the period that the names of its fields or maps give, and a note on it."""
        first, last = (
            next((c.year for c in layout.having(role)), None) for role in ("origin", "target")
        )
        notes, source = [], "de ses champs"
        if found.titles[1:]:
            names = [name for _, name in self.uploads] if self.uploads[1:] else found.titles
            told = f"Les changements vont de {quote(names[0])} à {quote(names[1])}."
            notes.append(Note(code="maps_compared", message=told))
            if not (first and last and first != last):
                (first, last), source = layout.table.map_years, "des cartes"
        if first and last and first > last and not self.options.reverse:
            message = f"Les changements iraient de {first} à {last}, à rebours du temps."
            raise Question("reverse", message, {"Inverser leur sens": {"reverse": True}})
        years = reading.years
        if first and last and first != last and years in (None, abs(last - first)):
            years = abs(last - first)
            message = (
                f"La période, de {min(first, last)} à {max(first, last)}, vient des noms {source}."
            )
            notes += [] if self.options.years else [Note(code="period_from_names", message=message)]
        return reading.model_copy(update={"years": years, "warnings": [*reading.warnings, *notes]})


def _written(path: Path, header: list[str], rows: list[list[str]]) -> TextFile:
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter="\t", quoting=csv.QUOTE_ALL).writerows([header, *rows])
    return TextFile(path, "utf-8", "\t")


def _summary(found: Description, reading: Reading, layout: Layout) -> str:
    total = f"{short(sum(amount.area_ha for amount in reading.amounts), 1)} ha"
    tiles = f", en {found.tiles} dalles" if found.tiles > 1 else ""
    if found.pixel_m:
        return f"Raster de {short(found.pixel_m, 0)} m{tiles}, mesuré : {total}."
    if found.is_lines:
        return f"Mesure de {counted(found.polygons, 'ligne')} : {short(reading.hedgerows_km)} km."
    read = filter(None, (tuple(layout.having(role)) for role in ("label", "origin", "target")))
    fields = " puis ".join(map(class_columns.named, read))
    return f"Mesure de {counted(found.polygons, 'polygone')}{f', d’après {fields}' if fields else ''} : {total}."
