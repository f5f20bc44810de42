import tempfile
from contextlib import contextmanager
from pathlib import Path

from inventory.imports.layout import Layout, Question
from inventory.imports.rows import RowReader

from inventory.engine.validation import InvalidInput
from inventory.imports import across, headers, layout, lists, reading, remarks, sirens
from inventory.imports.cells import Cells
from inventory.imports.options import Options
from inventory.imports.textfile import TextFile

from .common import ANNONAY, RENNES

_TWO_DATES = "occupation;surface 2018 (ha);surface 2021 (ha)\nvignes;12;13\n"


@contextmanager
def _sheet(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "file.csv").write_text(text, "utf-8")
        yield TextFile(path, "utf-8", ";")


def _read(text, find, position, kind, *column, wanted=()):
    with _sheet(text) as sheet:
        try:
            found = find(sheet.sample(), position, kind, *column)
            reader = RowReader(sheet, found, kind, wanted, Options())
            reader.read()
        except InvalidInput as error:
            return [error.problems, error.answers if isinstance(error, Question) else None]
        summary = remarks.summarise(reader).model_dump()
    kept = ("kind", "amounts", "blanks", "years", "understood", "warnings")
    return [vars(found), {name: summary[name] for name in kept}]


def lists_are_read():
    by_siren = f"siren;classe;valeur\n{ANNONAY};vignes;2\n{RENNES};vignes;5\n{ANNONAY};Vignes;1\n"
    titled = "Surfaces en km²\nclasse;surface\nvignes;1,250\nvergers;0,5\nhaies;\nTotal;9\n"
    return [
        _read(by_siren, lists.under_header, 0, "areas", None, wanted=[ANNONAY]),
        _read(by_siren, lists.under_header, 0, "areas", None),
        _read(titled, lists.under_header, 1, "areas", None),
        _read("de;vers;ha/an\ncultures;vignes;3\n", lists.under_header, 0, "changes", None),
        _read("211;40\n221;-2\n", lists.headless, 0, "areas", None),
        _read("211;40\n221;2 ha\n", lists.headless, 0, "areas", None),
        _read(_TWO_DATES, lists.under_header, 0, "areas", None),
        _read(_TWO_DATES, lists.under_header, 0, "areas", "surface 2021 (ha)"),
    ]


def tables_headed_by_labels_are_read():
    matrix = "Vers \\ de (ha/an);Cultures;Vignes\nCultures;;2\nVignes;3;\n"
    return [
        _read(matrix, across.find, 0, "changes"),
        _read("211;221;311\n10;20;30\n", across.find, 0, "areas"),
        _read("2012-2018;211-112;221-112\nha;6;12\n", across.find, 0, "changes"),
        across.find([["classe", "surface"], ["vignes", "1"]], 0, "areas"),
    ]


def cells_are_read_from_rows():
    row = ["vignes", "2,5"]
    with _sheet(" classe ;surface (km²)\nvignes;2,5\n") as sheet:
        sample = sheet.sample()
        found = Layout(sample[0], 1, [0], {1: ()})
        cells = Cells(sheet, found, Options())
        in_ares = Cells(sheet=sheet, layout=found, options=Options(unit="ares"))
        areas_ha = cells.hectares(row, 1), in_ares.hectares(row=row, column=1)
    return [sheet[1:3], sample, cells.unit, areas_ha]


def rows_are_filtered_by_siren():
    rows = [["200 072 015", "vignes", "1"], [RENNES, "vignes", "2"], ["", "vignes", "3"]]
    kept = sirens.SirenFilter(Layout(["EPCI", "classe", "ha"], 1, [1], {2: ()}), rows, [ANNONAY])
    seen = [[kept.is_foreign(row), kept.is_unsigned(row)] for row in rows]
    codes = ["200072015,00", "200.072.015", "2,00072015E+08", "abc"]
    return [seen, kept.foreign_rows, kept.problems([]), list(map(sirens.clean, codes))]


def headers_are_understood():
    texts = [
        "Part (%)",
        "acres",
        "Évolution",
        "Libellé",
        "Année",
        "codeEpci",
        "Après",
        "Unité",
        "code",
    ]
    tests = (
        "is_not_an_area names_change names_label names_period names_siren names_target names_unit"
    )
    found = {name: list(filter(getattr(headers, name), texts)) for name in tests.split()}
    return [found, list(filter(headers.matcher("code"), texts))]


def cells_are_told_apart():
    rows = [["Titre", ""], ["Classe", "2012", "2018"], ["vignes", "12 ha", " 3 "]]
    texts = ["12 ha", "2018", "vignes", "C", "1 234,5 m²/an"]
    tests = layout.is_amount, layout.is_year, layout.is_label, layout.split_unit
    return [
        [[layout.is_header(row), layout.is_data(row), layout.cell(row, 2)] for row in rows],
        [[test(text) for test in tests] for text in texts],
        layout.titles_above(rows, 2),
        layout.WRONG_KIND,
    ]


def a_question_is_built():
    made = Question("sheet", "Laquelle ?", ["F1", "F2"]), Question("unit", "Quoi ?", answers=["ha"])
    return [[one.field, one.answers, one.problems] for one in made]


def the_readers_question_is_caught_and_answered():
    with _sheet(_TWO_DATES) as sheet:
        try:
            reading.read(sheet.path, "areas", [], Options())
        except Question as question:
            options = Options.parse({question.field: question.answers[1]})
            found = reading.read(sheet.path, "areas", [], options)
            return [question.answers, found.amounts[0].area_ha]
    return None
