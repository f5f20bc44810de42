"""The tables of flows."""

from collections.abc import Iterable

from inventory.engine import land, terms
from inventory.engine._sources.base import Source
from inventory.engine.lines import Line
from inventory.engine.result import by_name

from . import _rows
from .filing import BOOKING_NOTE, SIGN_NOTE
from .ledger import TAKEN_LAND, Ledger
from .table import Cell, Column, Figure, Row, Table

_YEARLY = "tCO₂e/an"
_ASSUMED = (
    "Les terres que prend l’artificialisation, et donc son carbone, sont une hypothèse d’aldo-web."
)


def hectares(lines: Iterable[Line]) -> float:
    """What some lines of conversion cover each year. A change has one line for each pool."""
    return sum({(x["item"], x["land"]): x["quantity"]["value"] or 0 for x in lines}.values())


def land_take_of(ledger: Ledger) -> tuple[float, float]:
    """The hectares that become artificial each year, and the flow that this causes."""
    return hectares(ledger.lines(TAKEN_LAND)), ledger.amount(TAKEN_LAND)


def _sources_shown(ledger: Ledger) -> list[Source]:
    """The sources of the land's flows: all of ALDO's, and the others that this territory has."""
    return [
        source
        for source in _rows.SOURCES_ON_LAND
        if source.is_in_aldo or ledger.lines(Figure("flow", "all", source.key))
    ]


def balance(ledger: Ledger) -> Table:
    """What gains and what loses, in rows that add up to the total."""
    built, changes = (ledger.cell(Figure("flow", s, "conversion")) for s in ("artificial", "all"))
    taken = ledger.amount(TAKEN_LAND)
    within = float(built.value or 0) - taken
    apart = [Row("Changements entre sols artificiels", [Cell(within)], "artificial")]
    if ledger.words.is_for_people:  # the same parts as the sentences beside its chart
        farmed, planted = (
            ledger.cell(Figure("flow", s, "conversion")) for s in ("agricultural", "forest")
        )
        apart = [
            Row("Changements vers un usage agricole", [farmed], "cropland"),
            Row("Terres devenues forêts", [planted], "forest"),
        ]
    rest = float(changes.value or 0) - taken - sum(float(row.cells[0].value or 0) for row in apart)
    rows = [
        *(Row(land.LABELS[k], [ledger.cell(Figure("flow", k, "growth"))], k) for k in land.FORESTS),
        Row(
            "Artificialisation",
            [built if built.value == taken else ledger.cell(TAKEN_LAND)],
            "artificial",
        ),
        *apart,
        Row("Autres changements d’occupation", [Cell(rest)]),
        *(
            Row(source.label, [ledger.cell(Figure("flow", "all", source.key))], source.colour_key)
            for source in _sources_shown(ledger)
            if source.subject
        ),
        Row("Produits bois", [ledger.cell(Figure("flow", "wood_products"))], "wood_products"),
        Row("Total", [ledger.cell(Figure("flow"))], total=True),
    ]
    columns = [Column("Séquestration", _YEARLY, key="flow")]
    return Table("balance", "Gains et pertes de carbone", "Poste", columns, rows, note=SIGN_NOTE)


def by_land(ledger: Ledger) -> Table:
    kinds = {source.key: source.label for source in _sources_shown(ledger)}

    def row(scope: str, label: str) -> Row:
        figures = [Figure("flow", scope, kind) for kind in kinds]
        cells = [ledger.cell(figure) if ledger.lines(figure) else Cell() for figure in figures]
        return Row(label, [*cells, ledger.cell(Figure("flow", scope))], scope, scope == "all")

    return Table(
        "flows",
        "Séquestration annuelle par occupation du sol",
        "Occupation du sol",
        [Column(label, _YEARLY, key=key) for key, label in (kinds | {"flow": "Total"}).items()],
        [
            *(row(key, ledger.label(key)) for key in (*land.KEYS, "wood_products")),
            row("all", "Total"),
        ],
        ledger.sources(Figure("flow")),
        BOOKING_NOTE,
    )


def conversions(ledger: Ledger) -> Table:
    pools = (*terms.CONVERSION_POOLS, "n2o")
    whole = Figure("flow", "all", "conversion")

    def row(label: str, figure: Figure) -> Row:
        parts = [ledger.cell(figure._replace(part=pool)) for pool in pools]
        cells = [ledger.inputs(figure, "quantity"), *parts, ledger.cell(figure)]
        return Row(label, cells, figure.scope)

    # Hectares that we share out are no finding: they make one row, which is the user's one figure.
    assumed = set(map(id, ledger.lines(TAKEN_LAND) if ledger.splits_land_take else ()))
    known = (line for line in ledger.lines(whole) if id(line) not in assumed)
    rows = [
        row(
            f"{ledger.label(origin)} → {ledger.label(target)}",
            Figure("flow", target, "conversion", origin),
        )
        for origin, target in dict.fromkeys((line["item"], line["land"]) for line in known)
    ]
    note = ledger.edition.cautions.land_take
    if assumed:
        rows.append(row("Artificialisation", TAKEN_LAND))
        note = _ASSUMED
    rows.sort(key=lambda row: -float(row.cells[0].value or 0))
    total = [ledger.inputs(whole, "quantity"), *[Cell()] * len(pools), ledger.cell(whole)]
    return Table(
        "conversions",
        "Changements d’occupation du sol",
        "Changement",
        [
            Column("Surface", "ha/an", 2, key="area"),
            *(Column(terms.POOL_LABELS[pool], _YEARLY, 1) for pool in pools),
            Column("Total", _YEARLY, 1),
        ],
        [*rows, Row("Total", total, total=True)],
        ledger.sources(whole),
        "" if ledger.splits_land_take and not assumed else note,
    )


def forests(ledger: Ledger) -> Table:
    rates = {"production": "Production", "mortality": "Mortalité", "harvest": "Prélèvement"}

    def row(key: str) -> Row:
        growth, published = Figure("flow", key, "growth"), ledger.result["forests"][key]
        cells = [
            ledger.inputs(growth, "quantity"),
            ledger.inputs(Figure("stock", key, "biomass"), "coefficient"),
            *(Cell(by_name(published, f"{rate}_tc_per_ha_per_year")) for rate in rates),
            ledger.inputs(growth, "coefficient"),
            ledger.cell(growth),
        ]
        return Row(land.LABELS[key], cells, key)

    whole = Figure("flow", "forest", "growth")
    total = [ledger.inputs(whole, "quantity"), *[Cell()] * (len(rates) + 2), ledger.cell(whole)]
    return Table(
        "forests",
        "Dynamique des forêts",
        "Peuplement",
        [
            Column("Surface d’inventaire", "ha", key="area"),
            Column("Biomasse vivante", "tC/ha", 1, key="live"),
            *(Column(label, "tC/ha/an", 2, key=key) for key, label in rates.items()),
            Column("Accroissement net", "tC/ha/an", 2, key="net_growth"),
            Column("Séquestration", _YEARLY, key="flow"),
        ],
        [*map(row, land.FORESTS), Row("Total", total, total=True)],
        ledger.sources(whole),
        "La surface d’inventaire (IGN) sert aux flux ; celle de l’occupation des sols, aux stocks. "
        "L’accroissement net est publié à part : il peut s’écarter de production − mortalité − "
        "prélèvement.",
    )


def practices(ledger: Ledger) -> Table:
    def row(key: str, practice: terms.Practice) -> Row:
        figure = Figure("flow", practice.land, "practice", key)
        sides = [ledger.inputs(figure, side) for side in ("quantity", "coefficient")]
        return Row(practice.label, [*sides, ledger.cell(figure)], practice.land)

    whole = Figure("flow", "all", "practice")
    return Table(
        "practices",
        "Pratiques agricoles adoptées depuis moins de 20 ans",
        "Pratique",
        (
            Column("Surface", "ha"),
            Column("Stockage", "tC/ha/an", 2),
            Column("Séquestration", _YEARLY),
        ),
        [
            *(row(key, practice) for key, practice in terms.PRACTICES.items()),
            Row("Total", (Cell(), Cell(), ledger.cell(whole)), total=True),
        ],
        ledger.citation("practice_rate"),
        terms.PRACTICE_CAUTION,
    )


def _cleared(ledger: Ledger) -> float:
    """The yearly flow of the forests that become farmland."""
    lines = ledger.lines(Figure("flow", "agricultural", "conversion"))
    return sum(line["value"] or 0 for line in lines if line["item"] in land.FORESTS)
