"""The diagnostic at adoption and today, and what moved it."""

from inventory.engine import land
from inventory.engine.french import listing, whole
from inventory.engine.result import Result
from inventory.reports import summary
from inventory.reports.plan_series import FLOW
from inventory.reports.table import Cell, Column, Row, Table
from refdata import editions

_CAUSES = {
    "national_data": "Données nationales plus récentes",
    "own_data": "Données locales",
    "choices": "Autres options de calcul, choisies ou par défaut",
    "territory": "Autre périmètre",
    "engine": "Corrections du calcul",
}
_AS_THE_CAUSE = {
    "national_data": "des données nationales plus récentes",
    "own_data": "des données locales",
    "choices": "d’autres options de calcul",
    "territory": "du changement de périmètre",
    "engine": "de corrections du calcul",
}
_VISIBLE_TCO2E = 0.5


def _flows(result: Result) -> tuple[dict[str, float], dict[str, float]]:
    then = result["adoption"]["diagnostic"]["deposit_tco2e_per_year"]
    return then, result["deposit_tco2e_per_year"]


def has_moved(result: Result) -> bool:
    then, now = _flows(result)
    return any(abs(now[row] - then[row]) >= _VISIBLE_TCO2E for row in land.DEPOSIT_ROWS)


def _data(edition: str, campaign: str) -> str:
    return f"{editions.declared(edition).label}, inventaire forestier {campaign}"


def table(result: Result) -> Table:
    then, now = _flows(result)
    pairs = {label: (then[row], now[row]) for row, label in land.DEPOSIT_LABELS.items()}
    pairs["Total"] = sum(then.values()), sum(now.values())
    rows = [
        Row(label, [Cell(before), Cell(after), Cell(after - before)], total=label == "Total")
        for label, (before, after) in pairs.items()
    ]
    columns = [
        Column("À l’adoption", FLOW),
        Column("Aujourd’hui", FLOW),
        Column("Écart", FLOW, signed=True),
    ]
    frozen = result["adoption"]["diagnostic"]
    former = _data(frozen["edition"], frozen["forest_campaign"])
    present = _data(result["edition"], result["assumptions"]["forest_campaign"])
    note = f"Données à l’adoption : {former}. Données d’aujourd’hui : {present}."
    if former == present:
        note = f"Données aux deux dates : {present}."
    title = "Séquestration nette du territoire, à l’adoption et aujourd’hui"
    return Table("follow-up-territory", title, "Poste", columns, rows, note=note)


def course(result: Result) -> str:
    then, now = (sum(rows.values()) for rows in _flows(result))
    if not has_moved(result):
        return (
            f"Le diagnostic n’a pas bougé depuis l’adoption : {whole(now, signed=True)}{summary.YEARLY}. "
            "Faute de données nouvelles, cela ne veut pas dire que le territoire est resté le même."
        )
    if whole(then) == whole(now):
        return f"Le solde du diagnostic reste proche de {whole(now, signed=True)}{summary.YEARLY}."
    return (
        f"Depuis l’adoption, le solde du diagnostic est passé de {whole(then, signed=True)} à "
        f"{whole(now, signed=True)}{summary.YEARLY}."
    )


def stock(result: Result) -> str:
    then, now = result["adoption"]["diagnostic"]["stock_tc"], result["totals"]["stock_tc"]
    if then is None or now is None:
        return ""
    if summary.tonnes(then) == summary.tonnes(now):
        return f"Le stock reste estimé à {summary.tonnes(now)} de carbone."
    return f"Le stock est estimé à {summary.tonnes(now)} de carbone, contre {summary.tonnes(then)}."


def _parts(result: Result) -> dict[str, float]:
    parts = result["follow_up"].get("move_tco2e_per_year") or {}
    return {key: parts[key] for key in _CAUSES if abs(parts.get(key, 0)) >= _VISIBLE_TCO2E}


def causes(result: Result) -> Table | None:
    if len(parts := _parts(result)) < 2:
        return None
    rows = [Row(_CAUSES[key], [Cell(value)]) for key, value in parts.items()]
    rows.append(Row("Écart total", [Cell(sum(parts.values()))], total=True))
    return Table(
        "follow-up-causes",
        "D’où vient l’écart du diagnostic",
        "Cause",
        [Column("Effet", FLOW, signed=True)],
        rows,
        note="Appliquées dans cet ordre : périmètre, données nationales, options, données locales.",
    )


def explanation(result: Result) -> str:
    """How much of the move is only newer data."""
    if not has_moved(result):
        return ""
    if result["follow_up"].get("move_tco2e_per_year") is None:
        return "Les saisies d’alors ne valent pas sur les données actuelles : les causes de l’écart sont inconnues."
    parts = _parts(result)
    told = [f"{_AS_THE_CAUSE[key]} ({whole(part, signed=True)})" for key, part in parts.items()]
    if len(parts) == 1:
        return f"Cet écart vient seulement {_AS_THE_CAUSE[next(iter(parts))]}."
    return f"Cet écart vient {listing(told)}." if told else ""
