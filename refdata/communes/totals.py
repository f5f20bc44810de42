"""France's own figures, as the sums of an edition's communes."""

from inventory.engine import assumptions, terms
from inventory.engine.references import References
from inventory.engine.settings import Settings
from inventory.engine.units import Units
from refdata.builtin import Tables


def france_tables(units: Units, references: References) -> Tables:
    """France's population and harvests, summed so that the territories' shares of wood products add up to 1."""
    tables: Tables = {"france_population": {"total": int(units.population.sum())}}
    for campaign in references.campaigns:
        base = assumptions.defaults(units, references, Settings(forest_campaign=campaign))
        volumes = base.harvest_m3_per_year.sum(axis=0).tolist()
        tables[f"france_harvest_{campaign}"] = dict(zip(terms.WOOD_PRODUCTS, volumes, strict=False))
    return tables
