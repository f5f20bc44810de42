import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from tests.processes import wait_for


def test_200_saves_at_once_while_the_worker_then_the_web_process_is_killed(stack):
    worker, acknowledged = stack.start_worker(concurrency=2), {}
    stack.api.result(stack.api.save())

    def save(area_ha):
        with suppress(requests.RequestException):
            acknowledged[area_ha] = stack.api.save(settings={"areas_ha": {"vineyard": area_ha}})

    with ThreadPoolExecutor(200) as pool:
        saves = pool.map(save, range(200))
        wait_for(lambda: len(acknowledged) >= 40)
        worker.kill()
        wait_for(lambda: len(acknowledged) >= 100)
        stack.web.kill()
        list(saves)
    stack.start_web()
    stack.start_worker(concurrency=2)
    assert len(acknowledged) >= 100
    for area_ha, study in acknowledged.items():
        assert stack.api.result(study)["stocks"]["vineyard"]["total_tc"] == pytest.approx(
            area_ha * (39 + 5)
        )


def test_a_restored_backup_gives_the_same_figures(stack, tmp_path):
    stack.start_worker()
    study = stack.api.save(settings={"method": "corrected", "litter_tc_per_ha": 7})
    stack.api.result(study)
    routes = f"{stack.api.url}/territories/france/diagnostic/", f"{stack.api.url}/rankings/"
    before = [
        stack.api.send("GET", study).json(),
        *(requests.get(route).json() for route in routes),
    ]
    subprocess.run(
        ["pg_dump", "-Fc", "-f", tmp_path / "backup", stack.env["DATABASE_URL"]], check=True
    )
    stack.web.kill()
    stack.drop_databases()

    stack.env |= {"DATABASE_URL": stack.new_database(), "ALDO_HOME": str(tmp_path / "new-home")}
    subprocess.run(
        ["pg_restore", "--no-owner", "-d", stack.env["DATABASE_URL"], tmp_path / "backup"],
        check=True,
    )
    stack.start_web()
    assert [
        stack.api.send("GET", study).json(),
        *(requests.get(route).json() for route in routes),
    ] == before
