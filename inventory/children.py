"""Runs a function in a process of its own, which takes its libraries and its memory away with it."""

import multiprocessing
from collections.abc import Callable

import django
from django.utils.module_loading import import_string


def _main(function: str) -> None:
    django.setup()
    import_string(function)()


def run(function: Callable[[], object]) -> None:
    path = f"{function.__module__}.{function.__name__}"
    child = multiprocessing.get_context("spawn").Process(target=_main, args=[path])
    child.start()
    child.join()
