"""The production set-up without Docker: gunicorn, Celery, PostgreSQL and a Redis of its own."""

import os
import secrets
import shutil
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import psycopg
import redis
import requests

from tests.helpers import ANNONAY
from tests.processes import ROOT, Installation, free_port, wait_for

POSTGRES = os.environ.get("ALDO_TEST_POSTGRES", "")


def missing():
    if not (POSTGRES and shutil.which("redis-server")):
        return "install redis-server, and set ALDO_TEST_POSTGRES to the URL of a PostgreSQL server"
    return ""


class Api:
    def __init__(self, url):
        self.url = f"{url}/api/v1"

    def save(self, **content):
        response = requests.post(
            f"{self.url}/studies/", json={"territories": [ANNONAY], **content}, timeout=60
        )
        assert response.status_code == 201, response.text
        return response.json()

    def send(self, method, study, path="", **options):
        headers = {"Authorization": f"Bearer {study['edit_key']}"}
        return requests.request(
            method,
            f"{self.url}/studies/{study['id']}/{path}",
            headers=headers,
            timeout=60,
            **options,
        )

    def status(self, study):
        return self.send("GET", study).json()["status"]

    def result(self, study):
        return wait_for(lambda: self.send("GET", study).json()["result"])


class Stack(Installation):
    def __init__(self, folder, **env):
        self.databases, self.redis_port, self.port = [], free_port(), free_port()
        broker = f"redis://127.0.0.1:{self.redis_port}/0"
        super().__init__(
            folder,
            DATABASE_URL=self.new_database(),
            CELERY_BROKER_URL=broker,
            PYTHONPATH=str(ROOT),
            **env,
        )
        self.url = f"http://127.0.0.1:{self.port}"
        self.api, self.broker = Api(self.url), redis.Redis(port=self.redis_port)

    def __enter__(self):
        self.redis = self.start_redis()
        done = self.run("setup")
        assert done.returncode == 0, done.stderr
        self.web = self.start_web()
        return self

    def __exit__(self, *error):
        super().__exit__()
        self.drop_databases()

    def drop_databases(self):
        with psycopg.connect(POSTGRES, autocommit=True) as admin:
            for name in self.databases:
                admin.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")

    def new_database(self):
        self.databases.append(name := f"aldo_{secrets.token_hex(6)}")
        with psycopg.connect(POSTGRES, autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        return urlsplit(POSTGRES)._replace(path=f"/{name}").geturl()

    def connect(self):
        return psycopg.connect(self.env["DATABASE_URL"])

    def start_redis(self):
        process = self.start(
            ["redis-server", "--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", ""]
        )

        def answers():
            with suppress(redis.ConnectionError):
                return self.broker.ping()

        wait_for(answers)
        return process

    def start_web(self):
        command = [
            "-m",
            "gunicorn",
            "-c",
            "python:aldo_web.gunicorn",
            "--bind",
            f"127.0.0.1:{self.port}",
        ]
        return self.start([sys.executable, *command], f"{self.url}/readyz")

    def start_worker(self, queues="saves,jobs", concurrency=1):
        name = f"{len(self.processes)}@test"
        options = [
            "-Q",
            queues,
            "-c",
            str(concurrency),
            "-n",
            name,
            "--without-mingle",
            "--without-gossip",
        ]
        return self.start([sys.executable, "-m", "celery", "-A", "aldo_web", "worker", *options])
