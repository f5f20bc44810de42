"""The production web server: `gunicorn -c python:aldo_web.gunicorn`."""

import ctypes
import os
import platform

wsgi_app = "aldo_web.wsgi:application"
workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
# Threads, so that a slow upload holds up nobody.
worker_class = "gthread"
threads = 4
reuse_port = True  # or the first process to wake takes every kept-alive connection
limit_request_line = 8190  # a link from ADEME's site can be long

if platform.libc_ver()[0] == "glibc":
    # M_ARENA_MAX: with an arena each, threads would all keep the memory of their largest request.
    ctypes.CDLL(None).mallopt(-8, 1)
