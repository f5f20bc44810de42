"""JSON from a visitor, who must not be able to fill the memory: `[],` takes twenty times its size once read."""

import json
import re
from typing import Any

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput

from . import jsontext

MOST_BYTES, MOST_VALUES = 5_000_000, 350_000
# A JSON string, even one that never ends, so that no text is gone through twice.
STRING = rb'"(?:[^"\\]++|\\.?)*+"?'


def loads(content: bytes) -> Any:
    if len(content) > MOST_BYTES or has_more_values(in_utf8(content), MOST_VALUES):
        limits = f"{number(MOST_BYTES / 1e6)} Mo et {number(MOST_VALUES)} valeurs"
        raise InvalidInput.at("", f"Ce JSON dépasse ce qui peut être lu d’un coup : {limits}.")
    return jsontext.loads(content)


def dumps(data: object) -> bytes:
    return json.dumps(data, ensure_ascii=False, separators=(",", ": ")).encode()


def has_more_values(content: bytes, most: int) -> bool:
    """Whether JSON has over `most` values, by counting its commas and opening brackets outside strings."""

    def count(start: int, end: int) -> int:
        return sum(content.count(mark, start, end) for mark in (b",", b"[", b"{"))

    if (marks := count(0, len(content))) <= most:
        return False
    return marks - sum(count(*text.span()) for text in re.finditer(STRING, content)) > most


def in_utf8(content: bytes) -> bytes:
    """Re-encodes UTF-16 or -32 as UTF-8, in which a byte that looks like a quote or a comma is one."""
    if (encoding := json.detect_encoding(content)).startswith("utf-8"):
        return content
    return content.decode(encoding, "replace").encode()
