"""Files that leave the server."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from inventory.engine.french import fold

_OFFICE = "application/vnd.openxmlformats-officedocument"
TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    "docx": f"{_OFFICE}.wordprocessingml.document",
    "zip": "application/zip",
}


def file_name(title: str, extension: str) -> str:
    """Letters, digits and hyphens only, whatever the title holds."""
    return f"{'-'.join(fold(title).split())[:80] or 'aldo'}.{extension}"


def attachment(content: bytes, title: str, extension: str) -> HttpResponse:
    disposition = content_disposition_header(True, file_name(title, extension))
    return HttpResponse(content, TYPES[extension], headers={"Content-Disposition": disposition})
