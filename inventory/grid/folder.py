"""The folder through which a run's stages hand work to one another.

A stage can run twice, or be killed, without harm: a file appears whole or not at all.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inventory.engine.grid.gaps import Keys
from inventory.plumbing.atomic import whole_file


def write_json(path: Path, data: object) -> None:
    with whole_file(path) as partial:
        partial.write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_array(path: Path, array: NDArray[Any]) -> None:
    with whole_file(path) as partial, partial.open("wb") as stream:
        np.save(stream, array)


def write_arrays(path: Path, **arrays: Any) -> None:
    with whole_file(path) as partial, partial.open("wb") as stream:
        np.savez(stream, **arrays)


def write_run(path: Path, keys: Keys, records: NDArray[Any]) -> None:
    """Writes a run: records sorted by key, so that any range of keys can be read without the rest."""
    order = np.argsort(keys)
    write_array(path.with_suffix(".records"), records.take(order))
    write_array(path.with_suffix(".keys"), keys[order])


def read_runs(folder: Path, name: str, low: int, high: int) -> Iterator[tuple[Keys, NDArray[Any]]]:
    """Yields the keys from `low` to `high` inclusive, and their records, from each run `name`-*."""
    for path in sorted(folder.glob(f"{name}-*.keys")):
        keys = np.load(path, mmap_mode="r")
        wanted = slice(
            np.searchsorted(keys, np.uint64(low)), np.searchsorted(keys, np.uint64(high), "right")
        )
        yield (
            np.array(keys[wanted]),
            np.array(np.load(path.with_suffix(".records"), mmap_mode="r")[wanted]),
        )
