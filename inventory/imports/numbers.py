"""Numbers as people type them. One that can be read two ways is refused, never guessed."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from inventory.engine.validation import quote

from . import headers

_GAPS = re.compile(r"[\s'’\u200b\ufeff]+")
_SPACED = re.compile(r"\d{1,3}( \d{3})+([.,]\d+)?|\d*[.,](\d{3} )+\d{1,3}")
_PLAIN = re.compile(r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?", re.ASCII),
    ",": re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII),
}
_UNIT_SUFFIX = re.compile(r"(?<=[\d\s])(ha|hectares?|k?m[²2])(\s?/\s?an)?$", re.IGNORECASE)
_CADASTRAL = re.compile(r"(?:(\d{1,6}) ?ha ?)?(?:(\d\d?) ?a ?)?(?:(\d\d?) ?ca)?", re.ASCII)
_WITHHELD = re.compile(
    r"\(?(ss?|n[. ]?[cds]\.?)\)?|n/a\W+\w.*|.*(secret|confidentiel|non (disponible|diffus|communiqu|renseign)).*",
    re.IGNORECASE,
)
_FAILED = re.compile(
    r"(#|Err:|=).*|n/?a|nan|null|-?inf(inity)?|\D{0,12}\d[\d\s.,]*\W*", re.IGNORECASE
)
# What people, then what software, write for a missing figure.
_DASHES, _NOT_AVAILABLE = ("-", "–", "—"), ("NA", "N/A", "n/a")
OTHER_MARK = {".": ",", ",": "."}


class NumberError(ValueError):
    pass


class AmbiguousNumber(NumberError):
    def __init__(self, text: str, mark: str) -> None:
        self.mark = mark
        whole, decimals = text.split(mark)
        super().__init__(
            f"{quote(text)} se lit de deux façons : écrivez {whole}{decimals} pour des milliers, "
            f"ou {whole},{decimals}0 pour des décimales."
        )


def _unsigned(text: str) -> tuple[int, str]:
    text = _GAPS.sub(" ", text).strip()
    return -1 if text[:1] in ("-", "−", "–") else 1, re.sub(r"^[-+−–] ?", "", text)


def parse(text: str, decimal: str = "") -> float:
    """Reads a number. "1,234" and "1.234" are refused unless `decimal` gives the decimal mark."""
    sign, digits = _unsigned(text)
    if two_ways := _TWO_WAYS.fullmatch(digits):
        if not decimal:
            raise AmbiguousNumber(digits, two_ways[1])
        digits = digits.replace(OTHER_MARK[decimal], "")
    elif _SPACED.fullmatch(digits):
        digits = digits.replace(" ", "")
    elif not _PLAIN.fullmatch(digits):
        grouping = next((mark for mark, form in _GROUPED.items() if form.fullmatch(digits)), "")
        digits = digits.replace(grouping, "")
    if not _PLAIN.fullmatch(digits) or not math.isfinite(value := float(digits.replace(",", "."))):
        raise NumberError(f"{quote(text.strip())} n’est pas un nombre.")
    return sign * value + 0.0


def parse_typed(text: str) -> float:
    """Reads a number typed in a French form, where a comma is the decimal mark.

    "1,000" and "1.234" are still refused, since their mark may well separate thousands.
    """
    return parse(text, "," if "," in text and not text.endswith(",000") else "")


def is_number(text: str) -> bool:
    try:
        parse(text, ",")
    except NumberError:
        return False
    return True


def split_unit(text: str) -> tuple[str, str]:
    """Splits "12 ha" into the number's text and its unit, which is "" if there is none."""
    if (cadastral := _CADASTRAL.fullmatch(text)) and (cadastral[2] or cadastral[3]):
        hectares, ares, centiares = (int(part or 0) for part in cadastral.groups())
        return str(10_000 * hectares + 100 * ares + centiares), "m2"
    suffix = _UNIT_SUFFIX.search(text)
    return (text[: suffix.start()].strip(), headers.unit(suffix[1])) if suffix else (text, "")


@lru_cache(maxsize=4096)
def is_amount(text: str) -> bool:
    return is_number(split_unit(text)[0].removesuffix("km"))


def is_withheld(text: str) -> bool:
    """Whether a cell says that its figure is secret or unknown, as statistical offices write it."""
    return bool(_WITHHELD.fullmatch(text))


def is_failed_figure(text: str) -> bool:
    """Whether a cell was meant for a figure and has none: an error, "NaN", or "env. 170"."""
    return bool(_FAILED.fullmatch(text)) and not is_amount(text)


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", text))


def as_code(text: str) -> str:
    """Restores a code that a spreadsheet formatted as a number, such as "200 072 015,00"."""
    if re.fullmatch(r"\d[.,]\d+E\+0\d", text, re.ASCII):
        return f"{float(text.replace(',', '.')):.10g}"
    return text if text.isdigit() else re.sub(r"[.,]00?$|[\s']|[.,](?=\d{3}(?!\d))", "", text)


def settle(mark: str, neighbours: Iterable[str]) -> str:
    """The decimal mark, if other numbers of the file all use `mark` in the same way; else ""."""
    verdicts = set()
    for text in neighbours:
        digits = _unsigned(text)[1]
        if mark in digits and not _TWO_WAYS.fullmatch(digits) and is_number(digits):
            verdicts.add(OTHER_MARK[mark] if _GROUPED[mark].fullmatch(digits) else mark)
    return verdicts.pop() if len(verdicts) == 1 else ""


def exact(value: float) -> str:
    """Text that `parse` reads back as the very same value."""
    text = repr(float(value)).removesuffix(".0").replace(".", ",")
    return f"{text}0" if _TWO_WAYS.fullmatch(text.lstrip("-")) else text
