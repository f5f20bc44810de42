"""Runs the pipeline on this machine's files, in this process or in several."""

import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from inventory.engine.validation import InvalidInput, Problem
from inventory.imports.files import Limits

from . import stock_map
from .folder import read_json
from .parameters import Parameters
from .pipeline import Phases, Run, Sizes, Task
from .results import Results


def _perform(folders: tuple[Path, Path, Path], task: Task) -> tuple[Phases, list[Problem]]:
    try:
        return Run(*folders).perform(task.stage, task.subject) or [], []
    except InvalidInput as error:
        return [], error.problems  # an exception with its own arguments cannot cross processes


def run(
    paths: dict[str, Path],
    parameters: Parameters,
    out: Path,
    workers: int = 1,
    on_progress: Callable[[float], object] = lambda share: None,
    sizes: Sizes | None = None,
    stock_year: int | None = None,
) -> Any:
    """Writes the result files in `out`, and returns the run's summary.

    `stock_year` asks for that year's GeoTIFF, on a grid built from maps.
    """
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        # Beside the results: the system's temporary folder may be small, or held in memory.
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="aldo-", dir=out)))
        folders = scratch, scratch / "data", out
        parameters.save(scratch / "parameters.json")
        phases = Run(*folders).prepare(paths, Limits(sys.maxsize, sys.maxsize), sizes or Sizes())
        apply: Any = map
        if workers > 1 and len(phases[0]) > len(paths):
            apply = stack.enter_context(ProcessPoolExecutor(workers, get_context("spawn"))).map
        while phases:
            tasks = phases.pop(0)
            for task, (more, problems) in zip(
                tasks, apply(_perform, [folders] * len(tasks), tasks), strict=True
            ):
                if problems:
                    raise InvalidInput(problems)
                phases += more
                on_progress(task.weight)
        if stock_year:
            results = Results(folders[1])
            (target := out / f"stock-{stock_year}.tif").unlink(missing_ok=True)
            stock_map.write(results, results.year("stock_year", str(stock_year), 0), target)
    return read_json(out / "run.json")
