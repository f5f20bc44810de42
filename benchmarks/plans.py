"""A plan of 50 levers, drawn in turn from the whole catalogue, with no cache."""

from itertools import cycle, islice

from .timing import EDITIONS, median_epci, report, set_up


def measure(edition: str) -> None:
    from inventory.diagnostics import balance_of
    from inventory.engine.plans.actions import ACTIONS
    from inventory.engine.plans.levers import Plan
    from inventory.engine.plans.trajectory import project
    from inventory.engine.settings import Settings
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


if __name__ == "__main__":
    set_up()
    for code in EDITIONS:
        measure(code)
