"""The table of every territory as a file. Each is written a row at a time: France's communes take over 100 MB."""

import gzip
import json
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import chain
from typing import IO, Any

from inventory.comparison import outlines
from inventory.comparison._national_table import EPCI, NationalTable
from refdata.catalog import with_communes
from refdata.communes import shapes
from refdata.departments import COMMUNE

from . import delimited

GEOJSON = "geojson"
_Outlines = dict[str, str]  # GeoJSON geometries, by code
_THREE_LINES_POINTS = 45  # not every program fits a row to its text
_READ_ME = (
    "Les stocks (_tc) sont en tonnes de carbone, les surfaces (_ha) en hectares, et les flux (_tco2e_per_year) en "
    "tonnes de CO₂ équivalent par an. Un flux positif est une séquestration.",
    "forest, agricultural, other et wood_products sont les quatre lignes du cadre de dépôt. Viennent ensuite les "
    "14 classes d’occupation des sols.",
    "stock_tc ajoute aux classes les haies et les produits bois ; area_ha, les roches, sables et glaciers.",
    "estimated_share est la part du territoire dont les surfaces sont estimées. Une commune estimée ne donne qu’un "
    "ordre de grandeur, qui ne sert pas à la classer.",
    "Une case vide est inconnue, et non nulle.",
)
_STRADDLING = (
    "Un EPCI compte en entier dans un seul département : pour le total d’un département ou d’une région, "
    "additionnez des communes."
)
_OVERLAP = (
    "Les EPT sont dans la Métropole du Grand Paris : pour une somme, ne gardez que les lignes dont le code "
    "est celui de la colonne epci."
)


def _csv(table: NationalTable, out: IO[bytes], *, french: bool) -> None:
    delimited._write_to(out, chain([tuple(table.columns)], table.rows()), french=french)


def _workbook(table: NationalTable, out: IO[bytes]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        sheet, last = book.add_worksheet("Données"), len(table.columns) - 1
        formats = {"estimated_share": "0%", "sealed_share": "0%", "litter_tc_per_ha": "0.0"}
        for position, (name, column) in enumerate(table.columns.items()):
            shown = "@" if column.dtype == object else formats.get(name, "#,##0")
            width = 40 if name == "name" else max(len(name) + 4, 15)
            sheet.set_column(position, position, width, book.add_format({"num_format": shown}))
        header = book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#14532D"})
        sheet.write_row(0, 0, list(table.columns), header)
        writers = [
            sheet.write_string if column.dtype == object else sheet.write_number
            for column in table.columns.values()
        ]
        for line, row in enumerate(table.rows(), start=1):
            for position, value in enumerate(row):
                if value is not None:
                    writers[position](line, position, value)
        sheet.freeze_panes(1, 2)
        sheet.autofilter(0, 0, len(table), last)
        notes = book.add_worksheet("Lisez-moi")
        notes.set_column(0, 0, 80, book.add_format({"text_wrap": True, "valign": "top"}))
        for line, text in enumerate(_notes(table)):
            notes.set_row(line, _THREE_LINES_POINTS)
            notes.write_string(line, 0, text)


def _notes(table: NationalTable) -> list[str]:
    declared = table.catalog.declared
    has_ept = table.level == EPCI and (table.columns["code"] != table.columns["epci"]).any()
    return [
        table.title,
        f"Données : {declared.title} ({table.catalog.edition}).",
        *_READ_ME,
        *([_STRADDLING] if table.level == EPCI and table.catalog.directory else []),
        *([_OVERLAP] if has_ept else []),
        f"Calculé par aldo-web, réalisation indépendante de la méthode ALDO. Sources : {', '.join(declared.credits)}.",
    ]


def can_be_drawn(table: NationalTable) -> bool:
    return outlines._outlines(table.catalog.edition).exists()


def _geojson(table: NationalTable, out: IO[bytes]) -> None:
    """A place that has no published outline keeps its figures, with a null geometry."""
    of_department = lru_cache(maxsize=1)(_outlines_of_communes)  # rows come by département
    of_epcis = _outlines_of_epcis(table.catalog.edition) if table.level == EPCI else None
    out.write(b'{"type":"FeatureCollection","features":[')
    for position, row in enumerate(table.rows()):
        figures = dict(zip(table.columns, row, strict=True))
        drawn = of_department(figures["department"]) if of_epcis is None else of_epcis
        properties = json.dumps(figures, ensure_ascii=False, separators=(",", ":"))
        geometry = drawn.get(figures["code"], "null")
        feature = f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}'
        out.write(f"{',' if position else ''}\n{feature}".encode())
    out.write(b"\n]}\n")


def _as_geojson(codes: list[str], geometries: Any) -> _Outlines:
    """Every shape as a multipolygon, wound as RFC 7946 asks, so that QGIS makes one layer of them."""
    import shapely

    parts, owner = shapely.get_parts(shapely.orient_polygons(geometries), return_index=True)
    drawn = shapely.to_geojson(shapely.multipolygons(parts, indices=owner))
    return dict(zip(codes, map(str, drawn), strict=True))


def _outlines_of_epcis(edition: str) -> _Outlines:
    from shapely.geometry import shape

    packed = outlines.geojson_gzip(edition)
    assert packed
    features = json.loads(gzip.decompress(packed))["features"]
    return _as_geojson([x["id"] for x in features], [shape(x["geometry"]) for x in features])


def _outlines_of_communes(department: str) -> _Outlines:
    import shapely

    codes, found = with_communes().units.codes, _Outlines()
    for positions, points, *offsets in shapes.of_departments([department.removeprefix("dep-")]):
        geometries = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
        found |= _as_geojson((COMMUNE + codes[positions]).tolist(), geometries)
    return found


# By the end of the file's name.
WRITERS: dict[str, Callable[[NationalTable, IO[bytes]], None]] = {
    "xlsx": _workbook,
    "excel.csv": partial(_csv, french=True),
    "csv": partial(_csv, french=False),
    GEOJSON: _geojson,
}
