import requests

from inventory.grid import local, synthetic
from inventory.grid.job import default_parameters
from inventory.grid.parameters import Options
from tests.helpers import RENNES
from tests.processes import wait_for


def test_a_killed_worker_costs_only_its_shard_and_saves_do_not_wait(stack, starter, tmp_path):
    paths = synthetic.write(tmp_path, 600_000, [RENNES])
    job = requests.post(
        f"{stack.api.url}/grids/", files={n: p.read_bytes() for n, p in paths.items()}
    ).json()
    url, key = f"{stack.api.url}/jobs/{job['id']}/", {"Authorization": f"Bearer {job['edit_key']}"}

    def steps(condition):
        with stack.connect() as database:
            return database.execute(
                f"SELECT count(*) FROM inventory_step WHERE {condition}"
            ).fetchone()[0]

    worker = stack.start_worker("jobs")
    wait_for(lambda: steps("status = 'running' AND phase > 1"))
    worker.kill()
    stack.start_worker("saves")
    assert (
        stack.api.result(stack.api.save())
        and requests.get(url, headers=key).json()["status"] == "running"
    )

    stack.start_worker("jobs", concurrency=2)
    wait_for(lambda: requests.get(url, headers=key).json()["status"] == "done", 180)
    assert steps("attempts > 1") <= 1 < steps("true")
    local.run(paths, default_parameters(starter, Options()), tmp_path / "out")
    assert (
        requests.get(f"{url}files/flux.csv", headers=key).content
        == (tmp_path / "out" / "flux.csv").read_bytes()
    )
