"""The tables that users file: the cadre de dépôt, and those of the notice's section 4.2."""

from dataclasses import replace

from inventory.engine import land, terms
from inventory.engine._sources import SOURCES
from inventory.engine.french import listing, sentences, uncapitalised
from inventory.engine.plans.coefficients import MILESTONES
from inventory.engine.terms import CO2_PER_C

from . import _beyond, _rows, certainty, local_data, summary
from .ledger import SCOPES, Ledger
from .own_figures import path_label
from .table import Cell, Column, Figure, Row, Table

SIGN_NOTE = "Un flux positif est une séquestration, un flux négatif une émission."
BOOKING_NOTE = f"{SIGN_NOTE} Un changement d’occupation est compté à l’occupation d’arrivée."
_SPLIT_NOTE = "Les flux des deux lignes de sols artificiels reposent sur une hypothèse d’aldo-web."
_NOTHING_ENTERED = "non renseigné"
PARTIAL_NOTE = "Somme partielle : l’occupation des sols d’au moins un membre est inconnue."

_DETAILED_ROWS = {
    "forest": "Forêt",
    "grassland": "Prairies permanentes",
    "cropland": "Cultures annuelles et prairies temporaires",
    "perennial": "Cultures pérennes (vergers, vignes)",
    "green_spaces": "Sols artificiels : espaces végétalisés",
    "artificial_sealed": "Sols artificiels : imperméabilisés",
    "wetland": "Autres sols (zones humides)",
    "wood_products": "Produits bois (dont bâtiments)",
    "hedgerows": "Haies associées aux espaces agricoles",
}
_DETAILED_ROWS |= {
    key: label for key, label in _rows.BESIDE_LAND.items() if key not in _DETAILED_ROWS
}
_MERE_STOCKS = [source.key for source in SOURCES if not source.has_flow]


def stock_note(ledger: Ledger, note: str = "") -> str:
    partial = PARTIAL_NOTE if ledger.result["totals"]["stock_is_partial"] else ""
    return sentences(partial, "Sol compté sur 30 cm.", note)


def stock_total_label(ledger: Ledger) -> str:
    return "Total (stock partiel)" if ledger.result["totals"]["stock_is_partial"] else "Total"


def _published_period(ledger: Ledger, scope: str, quantity: str) -> str:
    """A territory that the user describes has no national data, but for its wood products."""
    is_described = ledger.result["territory"]["description"] and scope != "wood_products"
    return _NOTHING_ENTERED if is_described else ledger.edition.period(quantity)


def _flow_period(ledger: Ledger, scope: str) -> str:
    campaign = ledger.result["assumptions"]["forest_campaign"]
    quantity = "wood_sink" if scope == "wood_products" else "cover_changes"
    published = _published_period(ledger, scope, quantity)
    if scope == "forest":
        planted, grown = (
            ledger.amount(Figure("flow", scope, kind)) for kind in ("conversion", "growth")
        )
        has_both = abs(planted) > max(abs(grown) / 10, 0.5) and published != _NOTHING_ENTERED
        published = f"{campaign} (boisements : {published})" if has_both else campaign
    return ledger.period(Figure("flow", scope), published)


def _stock_period(ledger: Ledger, scope: str) -> str:
    quantity = {"wood_products": "wood_stock", "hedgerows": "hedgerows"}.get(scope, "land_cover")
    return ledger.period(Figure("stock", scope), _published_period(ledger, scope, quantity))


def deposit(ledger: Ledger) -> Table:
    def row(scope: str, label: str, period: str) -> Row:
        figure = Figure("flow", scope)
        cells = ledger.cell(figure), ledger.cell(figure, 1e-3), Cell(period)
        return Row(label, cells, scope, total=not period)

    rows = [
        row(key, label, _flow_period(ledger, key)) for key, label in land.DEPOSIT_LABELS.items()
    ]
    return Table(
        "deposit",
        "Cadre de dépôt : séquestration nette de CO₂",
        "Poste",
        (
            Column("Séquestration", "tCO₂e/an", key="tonnes"),
            Column("Séquestration", "ktCO₂e/an", 3, key="kilotonnes"),
            Column("Période de référence", decimals=None, key="period"),
        ),
        [*rows, row("land", "Total hors produits bois", ""), row("all", "Total", "")],
        ledger.sources(Figure("flow")),
        sentences(
            SIGN_NOTE,
            "La ligne des produits bois est facultative. Les totaux sont calculés avant arrondi.",
            _own_sources(ledger),
        ),
    )


def _own_sources(ledger: Ledger) -> str:
    """The figures at hand, then the sources of whatever other entries move the table."""
    result = ledger.result
    named = [
        f"{name}, {local_data.stated(result, setting)}"
        for setting, name in local_data.AT_HAND.items()
        if local_data.is_given(result, setting)
    ]
    if others := [
        p
        for p in ledger.moving_paths(Figure("flow"))
        if local_data.table_of(p) not in local_data.AT_HAND
    ]:
        settings = dict.fromkeys(path_label(path.partition(".")[0]) for path in others)
        named.append(
            f"{listing(list(map(uncapitalised, settings)))} ({local_data.credits(result, others)})"
        )
    assumed = "Le carbone de cette artificialisation est calculé par hypothèse d’aldo-web."
    listed = f"Valeurs retenues : {' ; '.join(named)}." if named else ""
    return sentences(
        listed, assumed if ledger.assumes_land_taken else "", _beyond.in_deposit(result)
    )


def detailed(ledger: Ledger) -> Table:
    def row(scope: str, label: str) -> Row:
        stock = Figure("stock", scope)
        has_flow = scope not in _MERE_STOCKS
        flow = ledger.cell(Figure("flow", scope)) if has_flow else Cell()
        year = _stock_period(ledger, scope)
        if scope == "all":
            year = ""
        elif has_flow and (period := _flow_period(ledger, scope)) != year:
            year = f"stock : {year} ; flux : {period}"
        return Row(label, (ledger.cell(stock, CO2_PER_C), flow, Cell(year)), scope, scope == "all")

    rows = [
        row(k, label) for k, label in _DETAILED_ROWS.items() if ledger.lines(Figure("stock", k))
    ]
    return Table(
        "detailed",
        "Diagnostic sur la séquestration de dioxyde de carbone",
        "Occupation du sol",
        (
            Column("Stock", "tCO₂e"),
            Column("Flux", "tCO₂e/an"),
            Column("Année de comptabilisation", decimals=None),
        ),
        [*rows, row("all", stock_total_label(ledger))],
        ledger.sources(Figure("stock"), Figure("flow")),
        stock_note(
            ledger, sentences(_SPLIT_NOTE if ledger.assumes_land_taken else "", BOOKING_NOTE)
        ),
    )


def without_booking_note(table: Table) -> Table:
    """Drops the note on signs and booking, which the chapter's body gives before its annex."""
    return replace(table, note=table.note.removesuffix(BOOKING_NOTE))


def harvest(ledger: Ledger) -> Table:
    campaign = ledger.result["assumptions"]["forest_campaign"]
    figures = {label: Figure("harvest", use) for use, label in terms.HARVESTS.items()}
    return Table(
        "harvest",
        "Diagnostic sur la récolte de biomasse à usage non alimentaire",
        "Type de biomasse",
        (Column("Récolte actuelle", "m³/an"), Column("Année de comptabilisation", decimals=None)),
        [
            Row(label, (ledger.cell(figure), Cell(ledger.period(figure, campaign))))
            if ledger.lines(figure)
            else Row(label, (Cell(), Cell()))
            for label, figure in figures.items()
        ],
        ledger.sources(*figures.values()),
        ledger.words.harvest_note,
    )


_INDICATORS = {
    "a": "all",
    "b": "forest",
    "c": "agricultural",
    "ca": "cropland",
    "cb": "grassland",
    "cc": "vineyard",
    "cd": "orchard",
    "d": "other",
    "da": "wetland",
    "db": "artificial",
    "e": "wood_products",
}


def _objectives(ledger: Ledger) -> dict[int, dict[str, float | None]]:
    """The adopted plan's objectives, in kilotonnes, by year and scope. A year before its first has none."""
    if (adoption := ledger.result.get("adoption")) is None:
        return {}
    found: dict[int, dict[str, float | None]] = {year: {} for year in MILESTONES}
    for stone, split in zip(adoption["milestones"], adoption["milestones_by_family"], strict=True):
        rows = stone["deposit_tco2e_per_year"]
        tonnes = {**split, **rows, "all": sum(rows.values())}
        found[stone["year"]] = {
            scope: t and round(t / 1000, 9) + 0.0 for scope, t in tonnes.items()
        }
    return found


def indicators(ledger: Ledger) -> Table:
    objectives = _objectives(ledger)

    def row(suffix: str, scope: str) -> Row:
        scopes = land.DEPOSIT_ROWS if scope == "all" else [scope]
        period = " ; ".join(dict.fromkeys(_flow_period(ledger, part) for part in scopes))
        cells = Cell(SCOPES[scope][0]), ledger.cell(Figure("flow", scope), 1e-3), Cell(period)
        goals = (Cell(by_scope.get(scope, "")) for by_scope in objectives.values())
        return Row(f"cae_63.{suffix}", [*cells, *goals])

    columns = (
        Column("Poste", decimals=None, key="label"),
        Column("Séquestration", "ktCO₂e/an", 3, key="kilotonnes"),
        Column("Année ou période", decimals=None, key="period"),
        *(Column(f"Objectif {year}", "ktCO₂e/an", 3, key=str(year)) for year in objectives),
    )
    return Table(
        "indicators",
        "Indicateurs Territoires en Transitions",
        "Indicateur",
        columns,
        [row(suffix, scope) for suffix, scope in _INDICATORS.items()],
        note=f"{SIGN_NOTE} En 2026, le formulaire de la plateforme demande les lignes b, c, e et d, dans cet ordre.",
    )


def key_figures(ledger: Ledger) -> Table:
    flow, stock = (summary.key_figures_of(ledger.result, account) for account in ("flow", "stock"))
    partial = ledger.result["totals"]["stock_is_partial"]

    def row(keys: list[summary.KeyFigure]) -> Row:
        # A partial stock's ratios are not its total over the whole territory's size.
        cells = [
            Cell(k.value, None if partial and k.figure.per and keys is stock else k.figure)
            for k in keys
        ]
        return Row(f"{keys[0].label} ({keys[0].unit})", cells)

    columns = Column("Total"), Column("Par hectare", decimals=2), Column("Par habitant", decimals=2)
    note = f"Lecture, à la date de l’export : {uncapitalised(certainty.in_brief(ledger.result))}"
    note = sentences(note, _beyond.counted(ledger.result), _beyond.TOPSOIL_ONLY)
    rows = [row(flow), row(stock)]
    return Table("key-figures", "Chiffres clés", "Indicateur", columns, rows, note=note)
