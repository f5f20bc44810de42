"""Runs the product as users do: real processes, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if outcome := condition():
                return outcome
        time.sleep(0.1)
    raise AssertionError(f"still false after {seconds} s")


def installed_wheel(folder):
    """Builds the wheel, and installs it alone in a folder of its own, which it returns."""
    build = ["build", "--wheel", "--no-isolation", "-o", folder, ROOT]
    subprocess.run([sys.executable, "-m", *build], check=True, capture_output=True)
    install = [
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--target",
        folder / "site",
        *folder.glob("*.whl"),
    ]
    subprocess.run([sys.executable, "-m", *install], check=True, capture_output=True)
    return folder / "site"


class Process:
    def __init__(self, command, env, log, url=""):
        self.log, self.url = log, url
        with log.open("ab") as out:
            self.process = subprocess.Popen(
                command, env=env, cwd=log.parent, stdout=out, stderr=out, start_new_session=True
            )

    def answers(self):
        assert self.process.poll() is None, self.log.read_text()
        return requests.get(self.url, timeout=60).ok

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Installation:
    """A home of its own. Unless told otherwise, its source of national data is an empty folder."""

    def __init__(self, folder, **env):
        self.folder, self.processes = folder, []
        self.aldo = [sys.executable, str(ROOT / "manage.py")]
        own = ("ALDO_", "DJANGO_", "DATABASE_URL", "CELERY_")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(own)}
        self.env = inherited | {
            "ALDO_HOME": str(folder / "home"),
            "ALDO_SOURCE": str(folder),
            **env,
        }

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()

    def run(self, *arguments, **env):
        command = [*self.aldo, *map(str, arguments)]
        return subprocess.run(
            command,
            env=self.env | env,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def start(self, command, url=""):
        log = self.folder / f"process-{len(self.processes)}.log"
        self.processes.append(process := Process(command, self.env, log, url))
        if url:
            wait_for(process.answers)
        return process

    def serve(self):
        port = free_port()
        return self.start([*self.aldo, "serve", "--port", str(port)], f"http://127.0.0.1:{port}")
