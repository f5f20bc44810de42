"""From release 3.0, whose page and chapter opened on the forests' inventories."""

from inventory.engine.french import listing, whole
from inventory.engine.result import Result
from inventory.reports.certainty import own_growth
from inventory.reports.forest_story import history
from inventory.reports.ledger import Ledger
from inventory.reports.report import Report
from inventory.reports.table import Chart


def course(result: Result) -> str:
    """The net figure under each inventory."""
    if not (found := history(result)):
        return ""
    stages = [f"{whole(f['net'], signed=True)} en {campaign}" for campaign, f in found.items()]
    subject = (
        "sans les accroissements locaux, les forêts auraient"
        if own_growth(result)
        else "les forêts ont"
    )
    return f"Aux moyennes régionales, {subject} pour bilan, en tCO₂e par an : {listing(stages)}."


def leads(ledger: Ledger) -> bool:
    """Whether the forests' story is the main one: under some inventory, they outweigh all else."""
    nets = [abs(flows["net"]) for flows in history(ledger.result).values()]
    deposit = ledger.result["deposit_tco2e_per_year"]
    others = sum(abs(flow) for row, flow in deposit.items() if row != "forest")
    return bool(nets) and max(nets) > others and not own_growth(ledger.result)


def _flow_charts(report: Report) -> list[Chart]:
    """The forests' story and the year's balance, the main one first."""
    keys = ("forest-history", "balance")[:: 1 if leads(report.ledger) else -1]
    return [chart for key in keys if (chart := report.telling_chart(key))]


flow_charts = property(_flow_charts)
