"""The engine, with no cache."""

from .timing import EDITIONS, median_epci, report, set_up


def measure(name: str) -> None:
    from inventory.engine.alerts import alerts
    from inventory.engine.assumptions import defaults
    from inventory.engine.balance import compute
    from inventory.engine.diagnostic import diagnose, totals
    from inventory.engine.indicators import tally
    from inventory.engine.settings import Settings
    from refdata.catalog import catalog

    edition, settings = catalog(name), Settings()
    units, references = edition.units, edition.references
    rows = edition.unit_positions([median_epci(edition)])

    def figures() -> object:
        result = compute(units.take(rows), references, settings)
        return totals(result), alerts(result.assumptions, result.assumptions)

    def explained() -> object:
        return diagnose(units.take(rows), references, settings)

    report(f"{name}, median EPCI: stocks, flows, totals and warnings", figures, 1000, 2)
    report(f"{name}, median EPCI: with its lines and the other campaigns", explained, 1000)
    every = f"{name}, each of its {len(units):,} units"
    report(every, lambda: tally(defaults(units, references, settings)), 30, 300)


if __name__ == "__main__":
    set_up()
    for code in EDITIONS:
        measure(code)
