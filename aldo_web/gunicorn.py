"""The production web server: `gunicorn -c python:aldo_web.gunicorn`."""

import os
import socket
import sys
from typing import Any

from gunicorn.http import message

from . import _heap

wsgi_app = "aldo_web.wsgi:application"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
# Threads, so that a slow upload holds up nobody.
worker_class = "gthread"
threads = 12  # four more than there are seats for heavy reads
reuse_port = True  # or the first process to wake takes every kept-alive connection
# A grouping of 2,000 codes, with its commas encoded. gunicorn would cut it down to its own ceiling.
limit_request_line = message.MAX_REQUEST_LINE = 32_768

_heap.keep_small()


def on_starting(server: Any) -> None:
    """Exits if the port is taken. With `reuse_port`, workers would share it unawares, or fail on it for ever."""
    if os.environ.get("GUNICORN_PID"):  # this master replaces one that still listens
        return
    for address in (a for a in server.cfg.address if isinstance(a, tuple)):
        try:
            socket.create_server(
                address, family=socket.AF_INET6 if ":" in address[0] else socket.AF_INET
            ).close()
        except OSError as error:
            sys.exit(
                f"Impossible d’écouter sur {address[0]}:{address[1]} : {error.strerror}. "
                "Arrêtez ce qui occupe ce port, ou changez --bind."
            )
