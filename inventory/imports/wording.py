"""How the reader's messages name texts, lines and columns."""

from inventory.engine.french import listing
from inventory.engine.validation import quote


def quoted(texts: list[str]) -> str:
    return listing(list(map(quote, texts)))


def lines_text(lines: list[str], count: int = 0) -> str:
    """Names lines, as in "lignes 5 et 9". `count` is their total, if `lines` has only the first."""
    count = max(count, len(lines))
    shown = [*lines[:6], f"{count - 6} autres"] if count > 7 else lines
    return f"{'lignes' if count > 1 else 'ligne'} {listing(shown)}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet: "A" for 0, "AA" for 26."""
    return (letters(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)
