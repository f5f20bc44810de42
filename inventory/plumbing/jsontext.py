"""Reads users' JSON, refusing what a lenient parser would get silently wrong."""

import json
import re
from collections import Counter
from typing import Any

from inventory.engine.validation import InvalidInput, quote

DEEPEST, MOST_KEYS = 20, 10_000
# The cause to tell the user, keyed by a part of Python's own message.
_CAUSES = {
    "property name": "un nom entre guillemets est attendu",
    "trailing comma": "une virgule est de trop",
    "',' delimiter": "il manque une virgule",
    "':' delimiter": "il manque un deux-points",
    "Extra data": "du texte suit sa fin",
    "control character": "un texte contient un saut de ligne, ou un caractère de contrôle",
    "escape": "une barre oblique inverse est mal employée",
}
_CUT_SHORT = "il s’arrête avant sa fin, comme un fichier tronqué"
_LAST_WORD = re.compile(r"[\w.+-]{0,5}\s*")  # all that is left of a value that was cut short


def loads(content: bytes) -> Any:
    """Parses JSON in UTF-8, -16 or -32, with or without a byte-order mark."""
    try:
        data = json.loads(content, object_pairs_hook=_once_each, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InvalidInput.at("", _fault(error)) from None
    except UnicodeDecodeError as error:
        if error.end == len(error.object):
            raise InvalidInput.at("", f"JSON incorrect : {_CUT_SHORT}.") from None
        raise InvalidInput.at("", f"Le JSON doit être en UTF-8 (octet {error.start}).") from None
    except (RecursionError, ValueError):
        raise InvalidInput.at("", "JSON trop imbriqué, ou nombre trop long.") from None
    level = [data]
    for _ in range(DEEPEST):
        containers = (item for item in level if isinstance(item, dict | list))
        level = [
            v for item in containers for v in (item.values() if isinstance(item, dict) else item)
        ]
    if level:
        raise InvalidInput.at("", f"Le JSON a plus de {DEEPEST} niveaux d’imbrication.")
    return data


def _fault(error: json.JSONDecodeError) -> str:
    if not error.doc.strip():
        return "JSON incorrect : il est vide."
    place = f"ligne {error.lineno}, colonne {error.colno}"
    cause = next((french for english, french in _CAUSES.items() if english in error.msg), "")
    if error.msg.startswith("Unterminated") or _LAST_WORD.fullmatch(error.doc, error.pos):
        cause = cause if "Extra" in error.msg else _CUT_SHORT
    return f"JSON incorrect, {place} : {cause or 'une valeur est attendue'}."


def _number(text: str) -> float:
    """Parses a JSON decimal, and makes 2027.0 an int, since data frames write years so."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MOST_KEYS:
        raise InvalidInput.at("", f"Un objet du JSON a plus de {MOST_KEYS} clés.")
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InvalidInput.at("", f"La clé {quote(key)} figure deux fois dans un même objet.")
    return members
