"""Reads synthetic files: one like Citepa's national one, then parcels, then workbooks, to see time and memory."""

import random
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import xlsxwriter

from .timing import command, report, set_up


def _ods(path: Path, rows: list[list[str | float]]) -> Path:
    def cell(value: str | float) -> str:
        typed = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={typed}><text:p>{value}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "mimetype", "application/vnd.oasis.opendocument.spreadsheet", zipfile.ZIP_STORED
        )
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        with archive.open("content.xml", "w") as out:
            out.write(
                f"<office:document-content {spaces}><office:body><office:spreadsheet>".encode()
            )
            out.write(b'<table:table table:name="Parcelles">')
            for row in rows:
                out.write(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>".encode())
            out.write(
                b"</table:table></office:spreadsheet></office:body></office:document-content>"
            )
    return path


def _xlsx(path: Path, rows: list[list[str | float]]) -> Path:
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for position, row in enumerate(rows):
            sheet.write_row(position, 0, row)
    return path


def _workbooks(folder: Path, rng: random.Random) -> None:
    classes = "Cultures", "Vignes", "Vergers"
    rows: list[list[str | float]] = [
        ["fid", "Classe", "Surface (ha)", *(f"taux {n}" for n in range(7))]
    ]
    rows += [
        [n, rng.choice(classes), *(round(rng.uniform(0, 3), 2) for _ in range(8))]
        for n in range(100_000)
    ]
    for path in (_ods(folder / "large.ods", rows), _xlsx(folder / "large.xlsx", rows)):
        took = command("read", "areas", str(path))
        print(
            f"{path.name}, 100,000 rows by 10, {path.stat().st_size / 1e6:.1f} MB: {took} (target 300 MB)"
        )


def main() -> None:
    set_up()
    from inventory.engine import land
    from inventory.imports import reading
    from inventory.imports.options import Options

    rng = random.Random(0)
    codes = [code for land_class in land.CLASSES for code in land_class.citepa_codes]
    rows = (
        f"{commune:05},{200_000_000 + commune // 28},{code},{rng.uniform(0, 900):.4f}\n"
        for commune in range(1001, 36_001)
        for code in rng.sample(codes, 13)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "synthetic.csv"
        path.write_text("insee_com,siren_epci,usage_2021,surfaces_ha\n" + "".join(rows))
        label = f"Citepa's layout, {path.stat().st_size / 1e6:.1f} MB"
        report(label, lambda: reading.read(path, "areas", ["200001000"], Options()), 5, 5000)
        corine = sorted(land.CORINE_GROUPS)
        for count in (100_000, 1_000_000):
            parcels = (f"{n};{rng.choice(corine)};{rng.uniform(0, 3):.3f}\n" for n in range(count))
            path.write_text("fid;code_18;surface_ha\n" + "".join(parcels).replace(".", ","))
            report(
                f"{count:,} parcels", lambda: reading.read(path, "areas", [], Options()), 3, 8000
            )
            tracemalloc.start()
            reading.read(path, "areas", [], Options())
            print(f"  and at most {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB allocated")
            tracemalloc.stop()
        _workbooks(Path(folder), rng)


if __name__ == "__main__":
    main()
