"""Reads an exported study, or a list of them, without holding all its revisions in memory at once."""

import re
import secrets
from collections.abc import Iterator
from typing import Any, NamedTuple

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput
from inventory.plumbing import _bounded_json, jsontext
from inventory.plumbing.allowances import MB

_READ_AT_ONCE_BYTES = MB // 2
_MOST_REVISIONS = 20_000  # twice what a visitor may import in a day
# Up to the next bracket that is not in a string, or else to the end.
_TO_BRACKET = re.compile(rb'(?:[^\[\]{}"]++|' + _bounded_json.STRING + rb")*+([\[\]{}]|\Z)")
_OPENS_REVISIONS = re.compile(rb'"revisions"\s{0,20}:\s{0,20}\[\Z')
# How deep the array of revisions lies: in a study's file, and in a list's.
_DEPTHS_OF_REVISIONS = 2, 5


class Unread(NamedTuple):
    """A revision that is still text."""

    text: memoryview


def read(revision: object) -> object:
    return _bounded_json.loads(bytes(revision.text)) if isinstance(revision, Unread) else revision


def loads(content: bytes) -> Any:
    """The file's JSON. In a large one, each revision is left `Unread`."""
    if len(content) <= _READ_AT_ONCE_BYTES:
        return _bounded_json.loads(content)
    content, token = _bounded_json.in_utf8(content), secrets.token_hex(4)
    rest, unread, position = [], dict[str, Unread](), 0
    for start, end in _spans_of_revisions(content):
        if len(unread) == _MOST_REVISIONS:
            raise InvalidInput.at("", f"Ce fichier a plus de {number(len(unread))} révisions.")
        name = f"{token}-{len(unread)}"
        unread[name] = Unread(memoryview(content)[start:end])
        # The line breaks stay, so that an error further on is given its own line.
        rest += [
            content[position:start],
            f'"{name}"'.encode(),
            b"\n" * content.count(b"\n", start, end),
        ]
        position = end
    data = _bounded_json.loads(b"".join([*rest, content[position:]]))
    for study in _studies_in(data):
        study["revisions"] = [
            unread.get(each, each) if isinstance(each, str) else each for each in study["revisions"]
        ]
    return data


def _spans_of_revisions(content: bytes) -> Iterator[tuple[int, int]]:
    depth, array_depth, start = 0, None, 0
    for found in _TO_BRACKET.finditer(content):
        bracket, end = found[1], found.end()
        if bracket in (b"[", b"{"):
            if depth == array_depth:
                start = end - 1
            depth += 1
            if array_depth is None and depth in _DEPTHS_OF_REVISIONS:
                array_depth = depth if _OPENS_REVISIONS.search(content, end - 60, end) else None
        elif bracket:
            depth -= 1
            if depth == array_depth:
                yield start, end
            elif array_depth and depth < array_depth:
                array_depth = None
        if not 0 <= depth <= jsontext.DEEPEST:
            return  # reading the rest will say what is wrong
    if depth:
        raise InvalidInput.at(
            "", "JSON incorrect : il s’arrête avant sa fin, comme un fichier tronqué."
        )


def _studies_in(data: Any) -> list[dict[str, Any]]:
    def under(parent: Any, key: str) -> Any:
        return parent.get(key) if isinstance(parent, dict) else None

    listed = under(data, "studies")
    studies = [under(each, "study") for each in listed] if isinstance(listed, list) else [data]
    return [study for study in studies if isinstance(under(study, "revisions"), list)]
