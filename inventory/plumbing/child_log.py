"""Brings what a child process writes on its standard error into this process's log."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_logger = logging.getLogger(__name__)

# A damaged file can make a library complain about each of its rows. The first words give the
# cause and the last say how it ended, so this much of each is kept.
_KEPT_BYTES = 2000


@contextmanager
def logged_stderr(name: str) -> Iterator[int]:
    """Gives a file descriptor to pass as a child's `stderr`, and logs what was written to it.

    The child must have ended by the end of the block. `name` introduces it in the log.
    """
    reading, writing = os.pipe()
    listener = threading.Thread(target=_listen, args=[name, reading], daemon=True)
    listener.start()
    try:
        yield writing
    finally:
        os.close(writing)
        listener.join()


def _listen(name: str, descriptor: int) -> None:
    with os.fdopen(descriptor, "rb") as stream:
        start, end, later_bytes = stream.read(_KEPT_BYTES), b"", 0
        while chunk := stream.read(65_536):
            end, later_bytes = (end + chunk)[-_KEPT_BYTES:], later_bytes + len(chunk)
    gap = b"\n[...]\n" if later_bytes > len(end) else b""
    if said := (start + gap + end).decode("utf-8", "replace").strip():
        _logger.warning("%s said:\n%s", name, _quoted(said))


def _quoted(text: str) -> str:
    """Makes a child's output indented and printable, so that a user's text cannot pass for a log entry."""
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in text.splitlines())
    return "\n".join(f"    {line}" for line in lines)
