"""A plan of 50 levers, drawn in turn from the whole catalogue, then its follow-up; scenarios and a goal. No cache."""

from functools import partial
from itertools import cycle, islice

from .timing import EDITIONS, median_epci, report, set_up


def measure(edition: str) -> None:
    from inventory.diagnostics import balance_of
    from inventory.engine.plans import progress
    from inventory.engine.plans.actions import ACTIONS
    from inventory.engine.plans.levers import Plan
    from inventory.engine.plans.trajectory import project
    from inventory.engine.settings import Settings
    from inventory.studies import adoption
    from inventory.studies.content import Content, compute
    from inventory.territories import select
    from refdata.catalog import catalog

    rotation = {"crops": [{"crop": "winter_wheat", "yield_t_per_ha": 7}]}
    inputs: dict[str, dict[str, object]] = {
        "amg": {"before": rotation, "after": rotation},
        "own": {"tco2e_per_ha_per_year": 5, "years": 30, "land": "wetland", "source": "A study"},
    }
    levers = [
        action.lever
        | {action.amount: 10, "start": 2027, "end": 2027 + position % 20}
        | inputs.get(key, {})
        for position, (key, action) in enumerate(islice(cycle(ACTIONS.items()), 50))
    ]
    territory = select(catalog(edition), [median_epci(catalog(edition))])

    def work() -> object:
        return project(balance_of(territory, Settings()), Plan.parse({"levers": levers}), 2026)

    report(
        f"{edition}, median EPCI, plan of 50 levers: validation, baseline, series and sensitivity",
        work,
        200,
        20,
    )

    plan = Plan.parse({"levers": levers})
    saved = {
        "territories": [territory.code],
        "edition": edition,
        "settings": {"land_take_ha_per_year": 20},
        "plans": [{"adopted": True, "levers": levers}],
        "progress": [
            {"lever": position, "year": year, "value": 2}
            for position in range(len(levers))
            if progress.entered_on(plan, position) == position
            for year in range(2027, 2033)
        ],
    }
    at_adoption = Content.parse(saved)
    facts = {"revision": 1, "adopted_at": "2026-12-01T00:00Z", "recomputed": False}
    frozen = adoption.freeze(at_adoption, compute(at_adoption, 2026), **facts).as_json()
    saved["settings"] = {"land_take_ha_per_year": 12}
    result = compute(Content.parse(saved), 2032)
    report(
        f"{edition}, the same with six years of progress: validation, planned, done and the diagnostic's move",
        lambda: adoption.followed(result, Content.parse(saved), adoption.Reference.parse(frozen)),
        200,
        30,
    )


def strategy(edition: str) -> None:
    from django.test import Client

    from refdata.catalog import catalog

    client = Client(HTTP_HOST="localhost")
    asked: dict[str, object] = {"territories": [median_epci(catalog(edition))], "edition": edition}

    def answered(route: str, body: dict[str, object]) -> None:
        assert client.post(f"/api/v1/{route}", body, "application/json").status_code == 200

    goal = asked | {"goal": {"budget_eur": 2_000_000}}
    for route, body, target_ms in (("scenarios/", asked, 30), ("goals/", goal, 50)):
        report(
            f"{edition}, median EPCI, the whole answer to {route}",
            partial(answered, route, body),
            200,
            target_ms,
        )


if __name__ == "__main__":
    set_up()
    for code in EDITIONS:
        measure(code)
        strategy(code)
