"""Runs a task on untrusted maps in a process of its own, bounded in memory and time."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from inventory.engine.questions import Question
from inventory.engine.validation import InvalidInput, Problem
from inventory.plumbing.child_log import logged_stderr

_logger = logging.getLogger(__name__)

MEMORY_BYTES = 4 << 30
JOB_SECONDS = 1800
Progress = Callable[[float], object]
NOT_INSTALLED = (
    "Ce serveur ne lit pas les cartes, seulement les tableaux : il lui manque les bibliothèques de "
    "l’option aldo-web[gis]. Pour les installer, lancez dans son dossier « make maps » ou "
    "« pip install -r requirements-gis.txt »."
)
_LIBRARIES = ("rasterio", "pyogrio", "pyproj")
# Only what Python needs to start. PROJ_DATA, GDAL_DATA and the like are left out on purpose: QGIS,
# PostGIS or conda set them for their own versions, and each of our libraries finds its own data.
_INHERITED = ("PATH", "SYSTEMROOT", "LD_LIBRARY_PATH", "CONDA_PREFIX")
_ENVIRONMENT = {
    "GDAL_DRIVER_PATH": "disable",  # no plugins: the drivers that we use are built in
    "PROJ_NETWORK": "OFF",
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": "256",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONUTF8": "1",
    "PYTHONPATH": str(Path(__file__).parents[2]),
}


class TimedOut(InvalidInput):
    pass


def is_installed() -> bool:
    """Whether the optional map libraries are there. It does not import them."""
    return all(map(find_spec, _LIBRARIES))


def check_installed() -> None:
    if not is_installed():
        raise InvalidInput.at("file", NOT_INSTALLED)


def run(
    task: str,
    request: dict[str, Any],
    scratch: Path | None,
    on_progress: Progress = lambda share: None,
    seconds: float = JOB_SECONDS,
) -> Any:
    """Runs a task of `gis_worker` in a child process, and returns its result.

    The child works in a temporary folder under `scratch`, with none of the server's secrets in its
    environment. Its questions and problems are raised here.
    """
    check_installed()
    environment = {
        name: os.environ[name] for name in _INHERITED if name in os.environ
    } | _ENVIRONMENT
    with tempfile.TemporaryDirectory(prefix="aldo-", dir=scratch) as folder:
        limits = {"memory_bytes": MEMORY_BYTES, "seconds": seconds}
        (Path(folder) / "request.json").write_text(
            json.dumps(request | limits, default=str), "utf-8"
        )
        command = [sys.executable, "-P", "-m", "inventory.gis_worker", task]
        with (
            logged_stderr(f"The map process ({task})") as stderr,
            subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=stderr,
            ) as process,
        ):
            last = _follow(process, on_progress, seconds)
    return _outcome(last, process.returncode)


def _follow(process: "subprocess.Popen[bytes]", on_progress: Progress, seconds: float) -> Any:
    """Passes the child's progress on, and returns its last message. Kills it after `seconds`."""
    assert process.stdout
    deadline, timer = time.monotonic() + seconds, threading.Timer(seconds, process.kill)
    last: dict[str, Any] = {}
    timer.start()
    try:
        for line in process.stdout:
            last = json.loads(line) if line.endswith(b"\n") else {}
            if "progress" in last:
                on_progress(last["progress"])
        if time.monotonic() >= deadline:
            message = f"La carte demande plus de {seconds:.0f} secondes de calcul : découpez-la, ou simplifiez-la."
            raise TimedOut([Problem("file", message)])
        return last
    finally:
        timer.cancel()
        process.kill()


def _outcome(last: dict[str, Any], exit_status: int) -> Any:
    """Returns or raises what the child's last message holds."""
    if "question" in last:
        raise Question(*last["question"])
    if "problems" in last:
        raise InvalidInput(Problem(*problem) for problem in last["problems"])
    if "result" not in last:
        _logger.warning("The map process gave no answer (exit status %s)", exit_status)
        message = (
            "La lecture s’est arrêtée : la carte est abîmée, ou demande plus de "
            f"{MEMORY_BYTES >> 30} Go de mémoire."
        )
        raise InvalidInput.at("file", message)
    return last["result"]
