"""Numbers and lists as a French reader expects them, and text reduced for matching."""

import re
import unicodedata
from collections.abc import Sequence

UNAVAILABLE = "non disponible"
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_TIGHT = re.compile(" (?=[:;?!%‰»])")
_WORDS = re.compile("[a-z0-9]+")


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if value is None:
        return UNAVAILABLE
    text = f"{value:z,.{decimals}f}"  # z turns −0 into 0
    sign = "+" if signed and value > 0 and text.strip("0.") else ""
    return sign + text.replace(",", "\u202f").replace(".", ",").replace("-", "−")


def short(value: float | None, decimals: int = 2) -> str:
    """At most `decimals` decimals, with no trailing zero."""
    text = number(value, decimals)
    return text.rstrip("0").rstrip(",") if "," in text else text


def rounded(value: float | None, *, signed: bool = False) -> str:
    """A number to three significant digits, since no reference is better than that."""
    if value is None or abs(value) >= 100:
        return number(value and float(f"{value:.3g}"), signed=signed)
    sign = "+" if signed and value >= 0.005 else ""
    return sign + short(value, 1 if abs(value) >= 10 else 2)


def about(value: float) -> str:
    """An estimate that is too rough for `rounded`'s second decimal."""
    return short(value, 1) if 0.95 <= abs(value) < 10 else rounded(value)


def _headline(value: float) -> int:
    digits = len(str(abs(int(value))))
    return int(round(value, min(0, 3 - digits)))


def whole(value: float | None, *, signed: bool = False) -> str:
    """A headline figure: at most three significant digits, and no decimals."""
    if value is None:
        return UNAVAILABLE
    kept = _headline(value)
    sign = "−" if kept < 0 else "+" if kept and signed else ""
    return sign + f"{abs(kept):,}".replace(",", "\u202f")


def _euros(amount: float | None) -> str:
    """Three digits at most, in millions or billions where that is shorter. An unknown cost is never 0."""
    if amount is None:
        return "non chiffré"
    amount = float(f"{amount:.3g}")
    size, unit = next((pair for pair in ((1e9, "Md€"), (1e6, "M€")) if amount >= pair[0]), (1, "€"))
    return f"{short(amount / size, 2 if size > 1 or amount < 1 else 0)}\u00a0{unit}"


def percent(share: float | None, decimals: int = 0) -> str:
    return UNAVAILABLE if share is None else f"{short(100 * share, decimals)}\u00a0%"


def listing(items: Sequence[str], most: int = 6) -> str:
    shown = list(items)
    if len(shown) > most + 1:
        shown[most:] = [f"{number(len(items) - most)} autres"]
    return " et ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def sentences(*parts: str) -> str:
    """Joins sentences, and skips those that are empty."""
    return " ".join(part for part in parts if part)


def uncapitalised(label: str) -> str:
    """Fits one of our labels within a sentence. A user's may be an acronym: never pass one."""
    return label[:1].lower() + label[1:]


def counted(count: float, noun: str) -> str:
    return f"{number(count)} {noun}s" if round(count) >= 2 else f"{number(count)} {noun}"


def typeset(text: str) -> str:
    """Keeps French punctuation from starting a line."""
    return _TIGHT.sub("\u00a0", text).replace("« ", "«\u00a0")


def fold(text: str) -> str:
    """Lower-case words with no accent or punctuation, separated by single spaces."""
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_LIGATURES))
    return " ".join(_WORDS.findall(_ACCENTS.sub("", plain).lower()))
