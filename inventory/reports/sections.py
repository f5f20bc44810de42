"""The sections of a diagnostic, in order. The page, the workbook, the chapter and the CSV follow this list.

A fold that needs more than its tables has a template, `diagnostic/sections/<key>.html`.
"""

from collections.abc import Callable
from dataclasses import replace

from inventory.engine import terms
from inventory.engine.result import Result

from . import (
    certainty,
    communes,
    filing,
    findings,
    flows,
    forest_story,
    members,
    own_figures,
    potential,
    provenance,
    sensitivity,
    stocks,
    summary,
)
from .answer import Answer
from .layout import AnnexHeading, Bars, Section, SectionTable, never
from .ledger import Ledger
from .table import Table

_MOST_COMMUNES_IN_ANNEX = 200


def _placed_by_hand(
    key: str, build: Callable[[Ledger], Table | None], bars: Bars | None = None
) -> SectionTable:
    """A table that only the page's first view and the chapter's body show, within their text."""
    return SectionTable(key, build, bars, on_page=never, in_workbook=never, in_annex=never)


def _has_potential(result: Result) -> bool:
    """A whole result without it was saved by release 1.0. A brief one has neither of these keys."""
    return "biomass_potential" in result or "sensitivity" not in result


def _has_own_data(result: Result) -> bool:
    return bool(result["default"] or result["entered"] or result.get("notes"))


def _has_communes(result: Result) -> bool:
    return summary.is_by_commune(result) and result["territory"]["commune_count"] > 1


_FILING = Section(
    "tableaux",
    (
        SectionTable("key-figures", filing.key_figures, on_page=never, in_annex=never),
        SectionTable("deposit", filing.deposit, on_page=never, in_annex=never),
        SectionTable("detailed", filing.detailed, shorten_for_annex=filing.without_booking_note),
        SectionTable("harvest", filing.harvest),
        SectionTable("indicators", filing.indicators, in_annex=never, starts_printed_page=True),
    ),
    fold_title="Tableaux détaillés et indicateurs à déposer",
    under="depot",
    sheet="Cadre de dépôt",
    has_formulas=True,
    annex=AnnexHeading("Tableaux détaillés", "Ils suivent la présentation que recommande l’ADEME."),
)
_MEMBERS = Section(
    "membres",
    (SectionTable("members", members.table, in_annex=members.are_in_annex),),
    fold_title="Ses EPCI, et la part de chacun",
    under="depot",
    applies=members.are_many,  # the first view shows a few
    sheet="Membres",
    annex=AnnexHeading("Membres", "Chaque commune ne compte que dans un seul."),
)
_STOCKS = Section(
    "stocks",
    (
        _placed_by_hand("families", stocks.by_family, Bars(["stock"], findings.stocks)),
        SectionTable(
            "stocks",
            stocks.by_land,
            Bars(["stock"], findings.stocks, on_page=False),
            shorten_for_annex=Table.without_empty_rows,
        ),
        SectionTable(
            "pools",
            stocks.by_pool,
            Bars([*terms.POOLS, "wood_products"], findings.pools),
            shorten_for_annex=Table.without_empty_rows,
        ),
        SectionTable(
            "references",
            stocks.per_hectare,
            Bars(list(terms.POOLS), findings.references, small_bars="kept"),
            in_annex=never,
        ),
    ),
    fold_title="Le détail des stocks : par classe, par réservoir et par hectare",
    under="stocks",
    sheet="Stocks",
    has_formulas=True,
    annex=AnnexHeading(
        "Stocks", "Le stock est détaillé par occupation du sol, puis par réservoir."
    ),
)
_FLOWS = Section(
    "flux",
    (
        _placed_by_hand("balance", flows.balance, Bars(["flow"], findings.balance, most_rows=7)),
        SectionTable(
            "flows", flows.by_land, Bars(["flow"], findings.balance, on_page=False), in_annex=never
        ),
        SectionTable(
            "forests",
            flows.forests,
            in_annex=summary.has_forest,
            shorten_for_annex=lambda table: table.without_empty_rows().without_column("live"),
        ),
        SectionTable(
            "conversions",
            flows.conversions,
            Bars(["area"], findings.conversions, most_rows=6),
        ),
        SectionTable(
            "practices",
            flows.practices,
            on_page=summary.has_practices,
            shorten_for_annex=Table.without_empty_rows,
            own_sheet="Pratiques",
        ),
    ),
    fold_title="Le détail des flux : forêts, changements d’occupation et pratiques",
    under="flux",
    sheet="Flux",
    has_formulas=True,
    annex=AnnexHeading("Flux", "Chaque flux est le produit d’une surface et d’un taux."),
)
_POTENTIAL = Section(
    "potentiel",
    (
        SectionTable(
            "potential",
            potential.sequestration,
            Bars(
                ["gain"], findings.potential, most_rows=6, in_workbook=False, small_bars="dropped"
            ),
            shorten_for_annex=potential.with_cautions_as_note,
        ),
        SectionTable(
            "biomass", potential.biomass, shorten_for_annex=lambda table: replace(table, note="")
        ),
    ),
    fold_title="Le potentiel de séquestration et de biomasse",
    applies=_has_potential,
    sheet="Potentiel",
    annex=AnnexHeading("Potentiel", "Chaque estimation vaut pour une action menée seule."),
)
_SENSITIVITY = Section(
    "sensibilite",
    (
        SectionTable("campaigns", sensitivity.by_campaign),
        SectionTable(
            "sensitivity",
            sensitivity.of_result,
            Bars(["down", "up"], findings.sensitivity, most_rows=12, small_bars="dropped"),
        ),
    ),
    fold_title="Ce qui peut faire bouger le résultat",
    sheet="Sensibilité",
)
_CERTAINTY = Section(
    "portee",
    (
        SectionTable("certainty", certainty.table),
        SectionTable("left-out", certainty.left_out_table),
        SectionTable(
            "forest-history",
            forest_story.table,
            Bars(list(forest_story.PARTS), forest_story.finding, side_by_side=True),
        ),
    ),
    sheet="Portée du chiffre",
)
_STAKES = Section("enjeux", (), fold_title="Les enjeux du territoire")
_COMMUNES = Section(
    "communes",
    (
        SectionTable(
            "communes",
            communes.of_result,
            in_annex=lambda result: len(result.get("communes", ())) <= _MOST_COMMUNES_IN_ANNEX,
        ),
    ),
    fold_title="Les communes, une à une",
    applies=_has_communes,
    sheet="Communes",
    annex=AnnexHeading("Communes", "Leur somme est le total du territoire."),
)
_STANDING = Section("situation", (), fold_title="Le territoire parmi les autres", compares=True)
_OWN_DATA = Section(
    "saisies",
    (
        SectionTable("differences", own_figures.against_default),
        SectionTable("entered", own_figures.entered),
    ),
    fold_title="Vos données, et ce qu’elles changent",
    under="synthese",
    applies=_has_own_data,
    sheet="Sources",
    has_formulas=True,
    annex=AnnexHeading(
        "Écart avec les données nationales",
        "Les valeurs retenues à leur place sont mises en regard.",
    ),
    comes_last=True,
)
_BRIDGE = Section(
    "ecart",
    (SectionTable("bridge", lambda ledger: Answer(ledger).bridge_table()),),
    annex=AnnexHeading("Écart avec le chiffre précédent", "Il est décomposé cause par cause."),
    comes_last=True,
)
_SOURCES = Section(
    "sources",
    (SectionTable("choices", provenance.choices), SectionTable("sources", provenance.sources)),
    sheet="Sources",
    has_formulas=True,
    annex=AnnexHeading("Hypothèses et sources", "Elles suffisent à refaire le calcul."),
    comes_last=True,
)

SECTIONS = [
    _FILING,
    _MEMBERS,
    _STOCKS,
    _FLOWS,
    _STAKES,
    _POTENTIAL,
    _SENSITIVITY,
    _CERTAINTY,
    _COMMUNES,
    _STANDING,
    _OWN_DATA,
    _BRIDGE,
    _SOURCES,
]
