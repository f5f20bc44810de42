"""Reads users' JSON, refusing what a lenient parser would get silently wrong."""

import json
from collections import Counter
from typing import Any

from inventory.engine.validation import InvalidInput, quote

DEEPEST, MOST_KEYS = 20, 2500


def loads(content: bytes) -> Any:
    """Takes UTF-8, -16 or -32, with or without a byte-order mark."""
    try:
        data = json.loads(content, object_pairs_hook=_once_each, parse_float=_number)
    except json.JSONDecodeError as error:
        place = f"ligne {error.lineno}, colonne {error.colno}"
        raise InvalidInput.at("", f"JSON incorrect, {place} ({error.msg}).") from None
    except UnicodeDecodeError as error:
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


def _number(text: str) -> float:
    """In JSON, 2027.0 is a whole number too, and data frames write years so."""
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
