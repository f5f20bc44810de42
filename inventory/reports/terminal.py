"""A report as plain text."""

from .report import Report
from .table import Table


def table_text(table: Table) -> str:
    grid = [[table.corner, *(column.heading for column in table.columns)]]
    grid += [[row.label, *table.texts(row)] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    aligns = ["<", *("<" if column.decimals is None else ">" for column in table.columns)]
    lines = [
        "  ".join(f"{text:{a}{w}}" for text, a, w in zip(row, aligns, widths, strict=True)).rstrip()
        for row in grid
    ]
    return "\n".join(
        filter(None, [table.title, lines[0], "-" * len(lines[0]), *lines[1:], table.note])
    )


def text(report: Report) -> str:
    territory = report.result["territory"]
    sections = [
        f"{report.title} ({territory['code']})\n{report.basis}",
        "\n".join(filter(None, [report.headline, *report.drivers, report.latest_campaign])),
        *(f"Attention : {warning['message']}" for warning in report.result["warnings"]),
        *(table_text(report.tables[key]) for key in ("deposit", "detailed", "harvest")),
    ]
    return "\n\n".join(sections) + "\n"
