"""How the reader's messages name texts, lines and columns."""

from inventory.engine.french import listing
from inventory.engine.validation import quote


def quoted(texts: list[str]) -> str:
    return listing(list(map(quote, texts)))


def lines_text(lines: list[str], count: int = 0) -> str:
    """As in "lignes 5 et 9". `count` is their number, if only the first are given."""
    count = max(count, len(lines))
    shown = [*lines[:6], f"{count - 6} autres"] if count > 7 else lines
    return f"{'lignes' if count > 1 else 'ligne'} {listing(shown)}"


def letters(column: int) -> str:
    """As a spreadsheet names a column."""
    return (letters(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)
