"""Keeps a web process from holding on to the memory of its largest requests."""

import ctypes
import platform


def keep_small() -> None:
    """Tunes glibc's allocator so that freed memory goes back. Call it before any thread starts."""
    if platform.libc_ver()[0] == "glibc":
        # M_ARENA_MAX: with an arena each, threads would all keep the memory of their largest request.
        ctypes.CDLL(None).mallopt(-8, 1)
        # M_MMAP_THRESHOLD: left to itself it rises, and France's arrays then leave holes in the heap.
        ctypes.CDLL(None).mallopt(-3, 256 * 1024)
