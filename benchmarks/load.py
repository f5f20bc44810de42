"""The production web server under load, on loopback, cycling through every EPCI.

It needs wrk, and DATABASE_URL and CELERY_BROKER_URL for a PostgreSQL and a Redis to use.
"""

import gzip
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path

import psutil

from .timing import report, set_up

CLIENTS, SECONDS = 16, 20
_SCRIPT = """
local paths, position = {%s}, 0
request = function()
  position = position %% #paths + 1
  return wrk.format("GET", paths[position], {["Accept-Encoding"] = "gzip"})
end
"""


class Server:
    def __init__(self, port: int, process: psutil.Popen) -> None:
        self.port, self.process = port, process
        self.connection = HTTPConnection("127.0.0.1", port)

    def get(self, path: str) -> bytes:
        self.connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
        response = self.connection.getresponse()
        assert response.status == 200, path
        return response.read()

    def one_client(
        self, label: str, paths: Sequence[str], target_ms: float, same_process: bool = False
    ) -> None:
        if not same_process:
            self.connection.close()  # it may have timed out
        remaining = cycle(paths)
        report(label, lambda: self.get(next(remaining)), len(paths) - 1, target_ms)

    def many_clients(self, label: str, paths: Sequence[str], seconds: int = SECONDS) -> None:
        with tempfile.TemporaryDirectory() as folder:
            (script := Path(folder) / "paths.lua").write_text(
                _SCRIPT % ",".join(f'"{path}"' for path in paths)
            )
            options = [
                "-t1",
                f"-c{CLIENTS}",
                f"-d{seconds}s",
                "--latency",
                "--timeout=10s",
                f"-s{script}",
            ]
            out = subprocess.check_output(
                ["wrk", *options, f"http://127.0.0.1:{self.port}"], text=True
            )
        assert "Non-2xx" not in out and "Socket errors" not in out, out
        rate, median = (
            re.findall(rf"{word}\s+(\d\S*)", out)[0] for word in ("Requests/sec:", " 50%")
        )
        if label:
            print(f"{label}: {float(rate):.0f} a second with {CLIENTS} clients, median {median}")

    def memory(self, label: str) -> None:
        status = "".join(Path(f"/proc/{p.pid}/status").read_text() for p in self.process.children())
        now_mb, peak_mb = (
            max(map(int, re.findall(rf"{field}:\s+(\d+)", status))) * 1024 / 1e6
            for field in ("VmRSS", "VmHWM")
        )
        print(f"{label}: the largest process holds {now_mb:.0f} MB, at its peak {peak_mb:.0f} MB")


@contextmanager
def serving(**env: str) -> Iterator[Server]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "gunicorn",
        "-c",
        "python:aldo_web.gunicorn",
        f"--bind=127.0.0.1:{port}",
    ]
    server = Server(port, psutil.Popen(command, env=os.environ | env, stderr=subprocess.DEVNULL))
    try:
        for _ in range(300):
            with suppress(ConnectionError):
                server.connection.close()
                server.get("/readyz")
                break
            time.sleep(0.1)
        server.many_clients("", ["/epci/1", "/?q=a"], seconds=5)  # each process reads the edition
        yield server
    finally:
        server.process.terminate()
        server.process.wait()


def main() -> None:
    if not (os.environ.get("DATABASE_URL") and os.environ.get("CELERY_BROKER_URL")):
        sys.exit(__doc__)
    set_up()
    from refdata.catalog import catalog

    places = catalog().places
    pages = [f"/epci/{code}" for code in places]
    answers = [f"/api/v1/territories/{code}/diagnostic/" for code in places]
    searches = [
        f"/api/v1/territories/?q={re.findall('[A-Za-z]+', p.name)[-1][:6]}" for p in places.values()
    ]
    with serving(ALDO_CACHE_MB="0") as server:
        server.many_clients("Pages, cache off", pages)
    with serving() as server:
        server.one_client("Page never asked for before", pages, 40)
        novel = [f"{page}?sealed_share={n / 1000}" for n, page in enumerate(pages[:200])]
        server.one_client("The same, under assumptions never asked for before", novel, 40)
        server.one_client("Search", searches, 20)
        server.many_clients("", pages, seconds=40)  # each process has its own cache to fill
        server.many_clients("Pages, cache warm", pages)
        server.one_client("API diagnostic never asked for before", answers, 5)
        server.one_client("API diagnostic, cache warm", answers, 5, same_process=True)
        sizes = [(len(gzip.decompress(sent)), len(sent)) for sent in map(server.get, pages)]
        print(
            f"Largest page: {max(sizes)[0] / 1e3:.0f} kB of HTML, {max(sizes)[1] / 1e3:.0f} kB as sent"
        )
        server.memory("So far")
        heavy = [
            "/territoire/france",
            "/explorer",
            *(f"/api/v1/territories/france/export.{e}" for e in ("xlsx", "docx")),
        ]
        server.many_clients("", heavy, seconds=10)
        server.memory("Then the pages and exports of all France")


if __name__ == "__main__":
    main()
