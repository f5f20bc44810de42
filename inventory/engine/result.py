"""The shape of a result."""

from typing import Any

Json = dict[str, Any]
