"""Files that leave the server."""

from collections.abc import Iterable, Sequence

from django.http import FileResponse, Http404, HttpResponse
from django.utils.http import content_disposition_header

from inventory.engine.result import Commune, Result
from inventory.grid.folder import read_json
from inventory.jobs.long import Job
from inventory.plumbing.fairness import turn
from inventory.reports import communes
from inventory.reports.exports import REVIEW, delimited, export, file_name
from inventory.reports.exports.sheets import plain_workbook
from inventory.reports.table import Chart, Table

_OFFICE = "application/vnd.openxmlformats-officedocument"
TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "geojson": "application/geo+json",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "pptx": f"{_OFFICE}.presentationml.presentation",
    "tif": "image/tiff",
    "zip": "application/zip",
}
CSV_FORMATS = {"excel.csv": "CSV pour Excel", "csv": "CSV pour scripts"}
TABLE_FORMATS = {"xlsx": "Classeur Excel", **CSV_FORMATS}


def media_type(extension: str) -> str:
    return TYPES[extension.rpartition(".")[2]]


def attachment(content: bytes, title: str, extension: str) -> HttpResponse:
    """A response that downloads `content`. `extension` may have two parts, as in `excel.csv`."""
    disposition = content_disposition_header(True, file_name(title, extension))
    return HttpResponse(
        content, media_type(extension), headers={"Content-Disposition": disposition}
    )


def exported(result: Result, name: str) -> HttpResponse:
    revision = f" r{result['revision']['number']}" if "revision" in result else ""
    title = (result.get("title") or result["territory"]["name"])[:70]
    if name == REVIEW:
        return attachment(export(result, name), f"aldo bilan {title}{revision}", "docx")
    return attachment(export(result, name), f"aldo {title}{revision}", name)


def communes_file(title: str, rows: Iterable[Commune], name: str) -> HttpResponse:
    """The results by commune as a download, in the format `name`, one of CSV_FORMATS."""
    with turn():
        content = delimited.write(communes.csv_rows(rows), french=name == "excel.csv")
    return attachment(content, f"aldo {title[:60]} par commune", name)


def stored_file(job: Job, name: str) -> FileResponse:
    path = job.files().get(name)
    if path is None:
        raise Http404("Ce fichier n’existe pas, ou pas encore.")
    summary = job.folder / "run.json"
    label = "synthetic-" if summary.exists() and read_json(summary)["synthetic"] else ""
    return FileResponse(path.open("rb"), as_attachment=True, filename=label + name)


def tables_file(
    title: str, tables: Sequence[Table], charts: Sequence[Chart], name: str
) -> HttpResponse:
    """Tables as a download, in one of TABLE_FORMATS. In CSV one table keeps its shape; several go cell by cell."""
    french = name == "excel.csv"
    if name == "xlsx":
        with turn(charged=True):
            content = plain_workbook(title, tables, charts)
    elif len(tables) == 1:
        content = delimited.wide(tables[0], french=french)
    else:
        content = delimited.write([delimited.CELL_HEADER, *delimited.cells(tables)], french=french)
    return attachment(content, f"aldo {title}", name)
