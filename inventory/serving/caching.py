"""Keeps, compressed, the answers that depend on nothing but their URL, the year and the loaded editions.

The cache lives and dies with the process, and its keys hold the editions' fingerprints. So neither
a new engine nor a new edition can meet an old answer.
"""

import gzip
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.template.response import SimpleTemplateResponse
from django.utils import timezone
from django.utils.cache import patch_vary_headers

from refdata.loaded import has_outlines, load_failure, loaded_editions

View = Callable[..., Any]


class _Store:
    """Compressed answers, up to a total size. The least recently used is dropped first."""

    def __init__(self) -> None:
        self.entries: OrderedDict[object, tuple[str, bytes]] = OrderedDict()
        self.size, self.lock = 0, threading.Lock()

    def get(self, key: object) -> tuple[str, bytes] | None:
        with self.lock:
            if key in self.entries:
                self.entries.move_to_end(key)
            return self.entries.get(key)

    def put(self, key: object, entry: tuple[str, bytes]) -> None:
        with self.lock:
            if self.entries.setdefault(key, entry) is entry:
                self.size += len(entry[1])
            while self.size > settings.ALDO_CACHE_MB * 1_000_000:
                self.size -= len(self.entries.popitem(last=False)[1][1])


_store = _Store()


def gzipped(request: HttpRequest, media_type: str, packed: bytes) -> HttpResponse:
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        response = HttpResponse(packed, media_type, headers={"Content-Encoding": "gzip"})
    else:
        response = HttpResponse(gzip.decompress(packed), media_type)
    patch_vary_headers(response, ["Accept-Encoding"])
    return response


def cached(view: View) -> View:
    @wraps(view)
    def remembering(request: HttpRequest, **arguments: Any) -> Any:
        url = request.get_full_path()
        if request.method != "GET":
            return view(request, **arguments)
        is_kept = settings.ALDO_CACHE_MB and len(url) <= 1000
        key = (
            (
                url,
                timezone.localdate().year,
                load_failure(),
                has_outlines(),
                *loaded_editions().values(),
            )
            if is_kept
            else None
        )
        if (entry := _store.get(key)) is None:
            response = view(request, **arguments)
            if response.status_code != 200:
                return response
            if isinstance(response, SimpleTemplateResponse):
                response.render()
            entry = response["Content-Type"], gzip.compress(response.content, 1, mtime=0)
            if is_kept:
                _store.put(key, entry)
        return gzipped(request, *entry)

    return remembering
