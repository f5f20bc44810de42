"""gunicorn on loopback, and the clients that measure it."""

import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import psutil

_CLIENTS, _SECONDS, _REQUESTS = 16, 2, 150
_GZIP = {"Accept-Encoding": "gzip"}
_SCRIPT = """
local paths, position = {%s}, 0
request = function()
  position = position %% #paths + 1
  return wrk.format("GET", paths[position], {["Accept-Encoding"] = "gzip"})
end
"""


class Server:
    def __init__(self, port: int, process: psutil.Popen) -> None:
        self.port, self.process, self.turn = port, process, 0

    def _connect(self) -> HTTPConnection:
        return HTTPConnection("127.0.0.1", self.port)

    def get(self, path: str, connection: HTTPConnection | None = None) -> bytes:
        connection = connection or self._connect()
        connection.request("GET", path, headers=_GZIP)
        response = connection.getresponse()
        assert response.status == 200, path
        return response.read()

    def median_ms(self, paths: Sequence[str]) -> float:
        """The median time of a request, for one client that goes on through `paths` from one call to the next."""
        connection, times = self._connect(), []
        for _ in range(_REQUESTS):
            self.turn, start = self.turn + 1, time.perf_counter()
            self.get(paths[self.turn % len(paths)], connection)
            times.append(time.perf_counter() - start)
        return 1000 * statistics.median(times)

    def time_ms(self, path: str) -> float:
        start = time.perf_counter()
        self.get(path)
        return 1000 * (time.perf_counter() - start)

    def save_ms(self) -> float:
        body, times = json.dumps({"territories": ["200072015"]}), []
        for _ in range(20):
            connection, start = self._connect(), time.perf_counter()
            connection.request(
                "POST", "/api/v1/studies/", body, {"Content-Type": "application/json"}
            )
            assert connection.getresponse().status == 201
            times.append(time.perf_counter() - start)
        return 1000 * statistics.median(times)

    def rate(self, paths: Sequence[str]) -> float:
        """How many answers the server gives each second, to many clients."""
        with tempfile.TemporaryDirectory() as folder:
            (script := Path(folder) / "paths.lua").write_text(
                _SCRIPT % ",".join(f'"{path}"' for path in paths)
            )
            options = ["-t1", f"-c{_CLIENTS}", f"-d{_SECONDS}s", "--timeout=10s", f"-s{script}"]
            out = subprocess.check_output(
                ["wrk", *options, f"http://127.0.0.1:{self.port}"], text=True
            )
        assert "Non-2xx" not in out and "Socket errors" not in out, out
        time.sleep(0.3)  # the requests that wrk left behind
        return float(re.findall(r"Requests/sec:\s+(\S+)", out)[0])

    def insist(self, paths: Iterator[str], visitor: str, until: float) -> tuple[int, int]:
        """Asks again a tenth of a second after a refusal. Counts answers, then refusals."""
        statuses = []
        while time.monotonic() < until:
            connection = self._connect()
            connection.request("GET", next(paths), headers=_GZIP | {"X-Forwarded-For": visitor})
            (response := connection.getresponse()).read()
            assert response.status in (200, 429)
            statuses.append(response.status)
            if response.status == 429:
                time.sleep(0.1)
        return statuses.count(200), statuses.count(429)

    def memory(self, label: str) -> None:
        status = "".join(Path(f"/proc/{p.pid}/status").read_text() for p in self.process.children())
        now_mb, peak_mb = (
            max(map(int, re.findall(rf"{field}:\s+(\d+)", status))) * 1024 / 1e6
            for field in ("VmRSS", "VmHWM")
        )
        print(f"{label}: the largest process holds {now_mb:.0f} MB, at its peak {peak_mb:.0f} MB")


@contextmanager
def serving(folder: str, **env: str) -> Iterator[Server]:
    """Runs a server of the release whose code is in `folder`."""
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
        "--log-level=warning",
    ]
    server = Server(port, psutil.Popen(command, cwd=folder, env=os.environ | env))
    try:
        for _ in range(300):
            with suppress(ConnectionError):
                server.get("/healthz")
                break
            time.sleep(0.1)
        time.sleep(3)
        server.rate(["/epci/200072015", "/?q=a"])  # each process reads the editions
        yield server
    finally:
        server.process.terminate()
        server.process.wait()
