"""A region's page with its members, and a list of 50 studies. Whole requests, in this process, with no cache."""

import os
from functools import partial
from itertools import cycle, islice

from .timing import EDITIONS, report, set_up

_REGION = "reg-84"  # 4,025 communes in 172 EPCIs
_PLAN = {
    "levers": [{"kind": "land_take", "percent": 50, "start": 2027, "end": 2031}],
    "adopted": True,
}


def measure() -> None:
    from django.db import connection, transaction
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from aldo_web import assets
    from inventory.studies import services
    from inventory.studies.content import Content
    from refdata.catalog import catalog

    assets.collect()
    client = Client(headers={"Host": "localhost"})

    def get(path: str) -> None:
        assert client.get(path).status_code == 200

    def queries(path: str) -> int:
        with CaptureQueriesContext(connection) as captured:
            get(path)
        return len(captured)

    for edition in EDITIONS:
        page = f"/territoire/{_REGION}?edition={edition}&section=membres"
        report(f"{edition}, a region's page with its members unfolded", partial(get, page), 30, 300)

    # One study in five is of a département, and one in five of three EPCIs.
    epcis = sorted(catalog(EDITIONS[0]).places.keys() & catalog(EDITIONS[1]).places.keys())
    with transaction.atomic():
        for n, edition in enumerate(islice(cycle(EDITIONS), 50)):
            codes = [[f"dep-{n + 21}"], epcis[20 * n : 20 * n + 3], *[[epcis[20 * n]]] * 3][n % 5]
            given = {
                "territories": codes,
                "edition": edition,
                "settings": {"hedgerows_km": 90},
                "plans": [_PLAN],
            }
            study, key = services.create(Content.parse(given))
            study.revisions.update(status="done", **study.revisions.get().perform())
            client.post(f"/etudes/{study.pk}/ouvrir", {"key": key})
            if n in (0, 49):
                print(f"A list of {n + 1}: {queries('/etudes')} queries")
        report("A list of 50 studies", lambda: get("/etudes"), 30, 200)
        transaction.set_rollback(True)


if __name__ == "__main__":
    os.environ |= {"ALDO_CACHE_MB": "0", "ALDO_QUOTA_FACTOR": "1000"}
    set_up()
    measure()
