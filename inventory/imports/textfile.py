"""Works out how a delimited text file is written, and reads its rows."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

from inventory.engine.validation import InvalidInput

_SAMPLE_BYTES = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")  # Excel's plain, Macintosh and MS-DOS "CSV"
_FRENCH = frozenset("éèêàâîïôûùçœÉ²’\u00a0")
_DELIMITERS = "\t;,|"
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
LONGEST_LINE = 1 << 20
_LONGEST_ROW = 1 << 24  # a layer saved with its geometry has very long cells
NO_VALUE = "#FORMULE"  # stands for a formula whose result the workbook does not hold
STRAY_BYTES = "aldo-stray"

csv.field_size_limit(_LONGEST_ROW)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Decodes as cp1252 the bytes of a UTF-8 file that are not UTF-8: they were likely pasted in from Windows."""
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows)


def cell(row: Sequence[str], column: int) -> str:
    return row[column].strip() if column < len(row) else ""


class TextFile(NamedTuple):
    path: Path
    encoding: str
    delimiter: str
    hidden: tuple[int, ...] = ()  # the lines that a workbook does not show

    def open(self) -> TextIO:
        return self.path.open(encoding=self.encoding, errors=STRAY_BYTES, newline="")

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row, with the number of the line on which it starts."""
        with self.open() as stream:
            lines = (_checked(line) for line in iter(lambda: stream.readline(_LONGEST_ROW), ""))
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
            start = 1
            try:
                for row in reader:
                    yield start, [] if start == 1 and _is_declaration(row) else row
                    start = reader.line_num + 1
            except csv.Error as error:
                message = "Des guillemets sont mal fermés, ou une cellule est démesurée."
                raise InvalidInput.at(f"ligne {start}", message) from error
            except UnicodeError as error:
                raise InvalidInput.at("file", DAMAGED) from error


DAMAGED = "Le fichier est tronqué ou mélange plusieurs encodages : réenregistrez-le en UTF-8."


def _is_declaration(row: list[str]) -> bool:
    return bool(row) and row[0].lower().startswith("sep=")


def _checked(line: str) -> str:
    if len(line) >= _LONGEST_ROW:
        raise csv.Error
    # Spaces after a closing quote, and the end mark of MS-DOS files, mean nothing.
    return (
        re.sub(r'(?<=[^";,\t|]") +(?=[;,\t|\r\n]|$)', "", line)
        if '" ' in line
        else line.rstrip("\x1a")
    )


def sniff(path: Path) -> TextFile:
    with path.open("rb") as stream:
        sample = stream.read(_SAMPLE_BYTES)
    encoding = _encoding(path, sample)
    text = sample.decode(encoding, errors="replace")
    if _CONTROLS.search(text) or text.startswith(("%PDF", "{\\rtf")):
        raise InvalidInput.at(
            "file", "Format non reconnu : un fichier CSV, XLSX, XLS ou ODS est attendu."
        )
    if text.lstrip()[:1] == "<":
        message = "Ce fichier est du HTML ou du XML : ouvrez-le dans un tableur et enregistrez-le en XLSX."
        raise InvalidInput.at("file", message)
    declared = re.match(r'"?sep=([^"\r\n])', text, re.IGNORECASE)
    return TextFile(path, encoding, declared[1] if declared else _delimiter(text.splitlines()))


def _encoding(path: Path, sample: bytes) -> str:
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    sound, stray, faulty = 0, 0, b""
    with path.open("rb") as stream:
        while block := stream.read(_SAMPLE_BYTES):
            text = "" if block.isascii() and not decoder.getstate()[0] else decoder.decode(block)
            broken = text.count("\ufffd") - block.count("\ufffd".encode())
            sound += len(text) - len(text.encode("ascii", "ignore")) - broken
            stray += broken
            if broken > 0 and not faulty:
                faulty = block
    stray += len(decoder.decode(b"", final=True))
    if 10 * sound >= stray:  # a code page hardly ever makes a valid UTF-8 letter by chance
        return "utf-8-sig"
    return max(_CODE_PAGES, key=lambda page: _frenchness(faulty or sample, page))


def _frenchness(block: bytes, code_page: str) -> int:
    try:
        return sum(character in _FRENCH for character in block.decode(code_page))
    except UnicodeDecodeError:
        return -1


def _delimiter(lines: list[str]) -> str:
    """The delimiter that cuts the most lines into the same number of cells.

    A comma also marks decimals and sits in titles, so it must win clearly.
    """

    def score(delimiter: str) -> float:
        bare = (re.sub(r'"[^"]*"', "", line) for line in islice(lines, 500))
        widths = Counter(count for line in bare if (count := line.count(delimiter)))
        return max(widths.values(), default=0) / (2 if delimiter == "," else 1)

    return max(_DELIMITERS, key=score)
