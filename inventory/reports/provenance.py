"""What a result rests on: its choices and its sources."""

from datetime import datetime
from zoneinfo import ZoneInfo

from inventory.engine.lines import NOTHING, USER
from inventory.engine.result import Result

from . import summary
from .ledger import Ledger
from .table import Cell, Column, Row, Table


def revision_text(result: Result) -> str:
    saved = datetime.fromisoformat(result["revision"]["saved_at"]).astimezone(
        ZoneInfo("Europe/Paris")
    )
    return f"n° {result['revision']['number']} du {saved:%d/%m/%Y à %H:%M}"


def choices(ledger: Ledger) -> Table:
    result = ledger.result
    facts = summary.choices(result)
    facts += [
        ("Édition des données", result["edition"]),
        ("Version du moteur de calcul", result["engine_version"]),
    ]
    if "revision" in result:
        facts.append(("Révision de l’étude", revision_text(result)))
    if perimeter := summary.perimeter(result):
        facts.append(("Périmètre", f"{perimeter}. {result['territory']['note']}".strip()))
    rows = [Row(label, [Cell(value)]) for label, value in facts]
    return Table(
        "choices", "Hypothèses retenues", "Hypothèse", [Column("Choix", decimals=None)], rows
    )


def sources(ledger: Ledger) -> Table:
    cited = (
        source for code, source in ledger.result["sources"].items() if code not in (USER, NOTHING)
    )
    rows = [
        Row(source["label"], [Cell(source["source"]), Cell(source["period"])]) for source in cited
    ]
    columns = Column("Source", decimals=None), Column("Période", decimals=None)
    return Table("sources", "Sources des données", "Donnée", columns, rows)
