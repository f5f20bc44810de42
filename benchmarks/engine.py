"""The engine, with no cache."""

from itertools import cycle

from .timing import report, set_up


def main() -> None:
    set_up()
    from inventory.engine.alerts import alerts
    from inventory.engine.balance import compute
    from inventory.engine.diagnostic import diagnose, totals
    from inventory.engine.settings import Settings
    from refdata.catalog import catalog

    edition, settings = catalog(), Settings()
    units, references = edition.units, edition.references
    positions = cycle(range(len(units)))

    def figures() -> object:
        result = compute(units.take([next(positions)]), references, settings)
        return totals(result), alerts(result.assumptions, result.assumptions)

    def explained() -> object:
        return diagnose(units.take([next(positions)]), references, settings)

    def france() -> object:
        result = compute(units, references, settings)
        return result.stock_tc, result.flow_tco2e_per_year

    report("One EPCI: stocks, flows, totals and warnings", figures, len(units), 1)
    report("One EPCI: with every line explained and the other campaigns", explained, len(units))
    report("All 1,248", france, 50, 80)


if __name__ == "__main__":
    main()
