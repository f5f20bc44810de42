"""Faults found in millions of rows: each kind once, with its first row and a count."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inventory.engine.french import number
from inventory.engine.validation import InvalidInput, Problem

FILES = {"land": "Occupation des sols", "cells": "Mailles"}
MOST_KINDS = 30
Finding = tuple[str, str, int, int]  # file, message, first row, count


def found(file: str, message: str, rows: NDArray[Any]) -> list[Finding]:
    return [(file, message, int(np.min(rows)), len(rows))] if len(rows) else []


def in_file(name: str, error: InvalidInput) -> list[Problem]:
    """The problems of `error`, each with the file's name put before its place."""
    return [Problem(f"{name}, {p.field}".removesuffix(", file"), p.message) for p in error.problems]


def merged(findings: Iterable[Finding]) -> list[Problem]:
    tally: dict[tuple[str, str], tuple[int, int]] = {}
    for file, message, row, count in findings:
        first, total = tally.get((file, message), (row, 0))
        tally[file, message] = min(first, row), total + count
    problems = [
        Problem(f"{FILES[file]}, ligne {row}", f"{message} (cas : {number(count)}).")
        for (file, message), (row, count) in sorted(
            tally.items(), key=lambda item: (item[0][0], item[1])
        )
    ]
    return problems[: 2 * MOST_KINDS]
