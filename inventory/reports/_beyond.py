"""What a result counts that ALDO does not."""

from inventory.engine._sources import SOURCES
from inventory.engine._sources.base import Source
from inventory.engine.french import listing, sentences, uncapitalised, whole
from inventory.engine.result import Result, by_name

from ._stored import current
from .ledger import Ledger
from .summary import YEARLY
from .table import AS_TYPED, Cell, Column, Figure, Row, Table

TOPSOIL_ONLY = (
    "Le sol n’est compté que sur 30 cm : l’essentiel du carbone d’une tourbière y échappe."
)


def is_counted(result: Result) -> bool:
    return current(result)["beyond_aldo"] is not None


def flows(result: Result) -> dict[Source, float]:
    """The flow of each source that was entered beyond ALDO's, largest first, less those that move nothing."""
    found = beyond["sources_tco2e_per_year"] if (beyond := current(result)["beyond_aldo"]) else {}
    moving = {source: found[source.key] for source in SOURCES if round(found.get(source.key, 0))}
    return dict(sorted(moving.items(), key=lambda pair: -abs(pair[1])))


def counted(result: Result) -> str:
    """Says that the total is not ALDO's alone, and gives ALDO's."""
    if not ((beyond := current(result)["beyond_aldo"]) and (found := flows(result))):
        return ""
    named = [
        f"{uncapitalised(source.subject)} ({whole(flow, signed=True)})"
        for source, flow in found.items()
    ]
    twice = _in_trend_tco2e(result)
    return sentences(
        f"Ce chiffre compte aussi {listing(named)}, que la méthode ALDO ignore : elle seule donne "
        f"{whole(beyond['aldo_tco2e_per_year'], signed=True)}{YEARLY}.",
        f"Les pratiques déjà comprises dans ces sols en sont retirées ({whole(twice, signed=True)})."
        if round(twice)
        else "",
    )


def _in_trend_tco2e(result: Result) -> float:
    """What the total loses since a trend of the soils already holds today's practices."""
    beyond = current(result)["beyond_aldo"]
    assert beyond
    apart = beyond["aldo_tco2e_per_year"] + sum(beyond["sources_tco2e_per_year"].values())
    return result["totals"]["sequestration_tco2e_per_year"] - apart


def beside(result: Result) -> str:
    beyond = current(result)["beyond_aldo"]
    return sentences(*(item["message"] for item in beyond["beside"])) if beyond else ""


def in_deposit(result: Result) -> str:
    named = [uncapitalised(source.subject) for source in flows(result)]
    return f"Au-delà de la méthode ALDO, ce tableau compte {listing(named)}." if named else ""


def soils_outweigh(result: Result) -> str:
    """Says so where a trend of 1 ‰ in the soils that are not followed would exceed the total."""
    weights = (item.get("per_mille_tco2e_per_year") for item in current(result)["left_out"])
    weight = next(filter(None, weights), 0)
    if round(weight) <= round(abs(result["totals"]["sequestration_tco2e_per_year"])):
        return ""
    return (
        f"Une variation de 1 ‰ du carbone des sols agricoles, qui n’est pas mesurée, pèserait plus que ce solde : "
        f"{whole(weight)}{YEARLY}."
    )


def table(ledger: Ledger) -> Table | None:
    """Each entry with its flow, between ALDO's figure and the total."""
    if not (beyond := ledger.result["beyond_aldo"]):
        return None
    total = ledger.cell(Figure("flow"))
    rows = [Row("Méthode ALDO seule", [Cell(), Cell(), Cell(beyond["aldo_tco2e_per_year"])])]
    for source in (source for source in SOURCES if source.key in beyond["sources_tco2e_per_year"]):
        for item, label in source.item_labels.items():
            if lines := ledger.lines(figure := Figure("flow", "all", source.key, item)):
                side = "coefficient" if lines[0]["coefficient"]["source"] == "user" else "quantity"
                unit = Cell(by_name(lines[0], side)["unit"])
                rows.append(
                    Row(
                        label,
                        [ledger.inputs(figure, side), unit, ledger.cell(figure)],
                        source.colour_key,
                    )
                )
    if round(rest := _in_trend_tco2e(ledger.result)):
        rows.append(
            Row("Pratiques déjà comprises dans l’évolution des sols", [Cell(), Cell(), Cell(rest)])
        )
    columns = (
        Column("Saisie", decimals=AS_TYPED),
        Column("Unité", decimals=None),
        Column("Séquestration", "tCO₂e/an"),
    )
    return Table(
        "beyond",
        "Ce qui est compté au-delà de la méthode ALDO",
        "Poste",
        columns,
        [*rows, Row("Total", [Cell(), Cell(), total], total=True)],
        ledger.sources(*(Figure("flow", "all", key) for key in beyond["sources_tco2e_per_year"])),
        beside(ledger.result),
    )
