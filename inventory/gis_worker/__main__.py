"""Does one task, named on the command line, on the request in its working folder.

It prints JSON lines: its progress, then a result, a question or problems. What the libraries
complain of goes to its standard error, which the server logs.
"""

import json
import logging
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem

_logger = logging.getLogger(__package__)

_TASKS = ("measure", "grid", "geotiff")
_NOT_LOADED = (
    "Ce serveur n’arrive pas à charger les bibliothèques qui lisent les cartes : elles sont mal "
    "installées, ou la mémoire manque. Son journal en donne la cause."
)


def _say(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def _confine(memory_bytes: int, seconds: float) -> None:
    """Limits this process's memory and processor time, so that it ends even if the server dies."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
        resource.setrlimit(resource.RLIMIT_CPU, (int(seconds) + 5,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main(task: str) -> None:
    assert task in _TASKS
    # rasterio reports GDAL's and PROJ's errors through logging, and is silent without a handler.
    logging.basicConfig(format="%(name)s: %(message)s")
    request = json.loads(Path("request.json").read_text())
    _confine(request["memory_bytes"], request["seconds"])
    try:
        perform = import_module(f"{__package__}.{task}").perform
        _say(result=perform(request, lambda share: _say(progress=share)))
    except ImportError as error:
        _logger.error("%r", error)
        _say(problems=[Problem("file", _NOT_LOADED)])
    except Question as question:
        _say(question=[question.field, question.message, question.choices])
    except InvalidInput as error:
        _say(problems=error.problems)


if __name__ == "__main__":
    main(sys.argv[1])
