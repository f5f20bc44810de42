"""Runs a function in a process of its own, which takes its libraries and its memory away with it."""

import multiprocessing
import os
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import django
from django.utils.module_loading import import_string

_NICENESS = 19


def _main(function: str, arguments: tuple[Any, ...], outcome: Connection, polite: bool) -> None:
    if polite and hasattr(os, "nice"):
        os.nice(_NICENESS)
    django.setup()
    error = None
    try:
        import_string(function)(*arguments)
    except Exception as raised:
        # A traceback does not cross to the parent, but a note does, and is logged with the error.
        raised.add_note(f"In the child process:\n{traceback.format_exc()}")
        error = raised
    with suppress(BrokenPipeError):  # the parent is gone
        outcome.send(error)


def run(function: Callable[..., object], *arguments: Any, polite: bool = False) -> None:
    """Raises what the function raised. A `polite` child only takes the processor's spare time."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    path = f"{function.__module__}.{function.__name__}"
    child = context.Process(target=_main, args=[path, arguments, theirs, polite], daemon=True)
    child.start()
    theirs.close()
    try:
        error = ours.recv()
    except EOFError:
        child.join()
        error = ChildProcessError(None, "son processus a été interrompu")
        error.add_note(f"The child process ended with exit status {child.exitcode}.")
    child.join()
    if error:
        raise error
