import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
import yaml

from tests.helpers import ANNONAY
from tests.processes import ROOT, wait_for
from tests.production.stack import Api

CROPLAND_TC = pytest.approx(8611 * 49.6)


def cropland(result):
    return result["stocks"]["cropland"]["total_tc"]


def test_a_worker_killed_in_the_middle_of_a_revision(stack):
    study = stack.api.save()
    with stack.connect() as holder:
        holder.execute("LOCK TABLE refdata_edition")  # the task stops here, once it has its claim
        worker = stack.start_worker()
        wait_for(lambda: stack.api.status(study) == "running")
        worker.kill()
    stack.start_worker()
    assert cropland(stack.api.result(study)) == CROPLAND_TC


def test_redis_emptied_then_down(stack):
    lost = stack.api.save()
    assert stack.broker.llen("saves") == 1
    stack.broker.flushall()
    stack.start_worker()
    assert cropland(stack.api.result(lost)) == CROPLAND_TC

    stack.redis.kill()
    unsent = stack.api.save()
    assert stack.api.status(unsent) == "pending"
    assert requests.get(f"{stack.url}/readyz").json()["broker"] == "down"
    stack.start_redis()
    assert cropland(stack.api.result(unsent)) == CROPLAND_TC
    assert all(unsent["edit_key"] not in process.log.read_text() for process in stack.processes)


def race(api):
    study = api.save()
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(
            lambda n: api.send("PUT", study, json={"revision": 1, "title": str(n)}), range(8)
        )
    return sorted(answer.status_code for answer in answers)


def test_of_saves_at_once_on_postgresql_one_wins(stack):
    assert race(stack.api) == [200] + [409] * 7


def test_readiness_follows_the_database(stack):
    stack.drop_databases()
    assert [requests.get(f"{stack.url}/{path}").status_code for path in ("healthz", "readyz")] == [
        200,
        503,
    ]


def test_the_in_process_default_races_and_recovers_after_a_restart(installation):
    server = installation.serve()
    api = Api(server.url)
    assert race(api) == [200] + [409] * 7
    study = api.save()
    api.result(study)
    server.kill()
    with sqlite3.connect(installation.folder / "home" / "aldo.sqlite3") as database:
        database.execute("UPDATE inventory_revision SET status = 'running', result_json = ''")
    assert cropland(Api(installation.serve().url).result(study)) == CROPLAND_TC


def test_the_deployment_check_is_clean(installation):
    done = installation.run(
        "check", "--deploy", "--fail-level", "WARNING", ALDO_ALLOWED_HOSTS="aldo.example"
    )
    assert done.returncode == 0, done.stderr


def test_compose_exposes_only_the_web_server_and_checks_everything():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["web"]
    assert all("healthcheck" in service for service in services.values())
    assert ":?" in services["web"]["environment"]["ALDO_SECRET_KEY"]
    assert ":?" in services["postgres"]["environment"]["POSTGRES_PASSWORD"]


def test_work_that_waits_for_a_worker_is_not_queued_again(stack):
    batch = requests.post(f"{stack.api.url}/batches/", json={"territories": [ANNONAY]}).json()
    lost = stack.api.save()
    stack.broker.delete("saves")
    with stack.connect() as database:
        for table in ("step", "revision"):
            database.execute(f"UPDATE inventory_{table} SET due_at = now() - interval '1 hour'")
    stack.start_worker("saves")
    assert cropland(stack.api.result(lost)) == CROPLAND_TC
    with stack.connect() as database:  # once this is sent again, a whole round has gone by
        database.execute(
            "UPDATE inventory_revision SET status = 'pending', due_at = now(), result_json = ''"
        )
    stack.api.result(lost)
    assert stack.broker.llen("jobs") == 1
    stack.start_worker("jobs")
    key = {"Authorization": f"Bearer {batch['edit_key']}"}
    wait_for(
        lambda: requests.get(f"{stack.api.url}/jobs/{batch['id']}/", headers=key).json()["files"]
    )
