"""The sections of a diagnostic, in order. The page, the workbook, the chapter and the CSV follow this list.

A fold that needs more than its tables has a template, `diagnostic/sections/<key>.html`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from inventory.engine import terms
from inventory.engine.plans._scenarios import SCENARIOS
from inventory.engine.result import Result
from refdata import editions

from . import (
    _beyond,
    _building,
    _costs,
    _scenarios,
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
from ._chart_kinds import Kind
from ._stored import current
from ._story.themes import FORESTS
from .answer import Answer
from .layout import AnnexHeading, Bars, Section, SectionTable, never
from .ledger import Ledger
from .table import Chart, Table

_MOST_COMMUNES_IN_ANNEX = 200


def _placed_by_hand(
    key: str, build: Callable[[Ledger], Table | None], bars: Bars | None = None
) -> SectionTable:
    """A table that only the page's first view and the chapter's body show, within their text."""
    return SectionTable(key, build, bars, on_page=never, in_workbook=never, in_annex=never)


class _PriceBars(Bars):
    def of(self, table: Table) -> Chart:
        return _costs.price_chart(table)


def _has_potential(result: Result) -> bool:
    return "potential" not in current(result)["not_saved"]


def _has_own_data(result: Result) -> bool:
    return bool(result["default"] or result["entered"] or current(result)["notes"])


def _has_former_figure(result: Result) -> bool:
    edition = editions.declared(result["edition"])
    is_compared = edition.ademe_figure and not result["territory"]["description"]
    return bool("former_edition" in result or is_compared or edition.cautions.ademe_site)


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
    fold_title="Tableaux détaillés : stocks, récolte et indicateurs à déposer",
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
    annex=AnnexHeading("Membres", "Chaque commune ne compte que dans un seul membre."),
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
            "conversions", flows.conversions, Bars(["area"], findings.conversions, most_rows=6)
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
_BEYOND = Section(
    "au-dela",
    (SectionTable("beyond", _beyond.table),),
    applies=_beyond.is_counted,
    fold_title="Au-delà d’ALDO : le détail de ce qui est compté en plus",
    under="flux",
    sheet="Flux",
    has_formulas=True,
    annex=AnnexHeading(
        "Au-delà d’ALDO", "Ces postes ne sont comptés que parce qu’ils ont été saisis."
    ),
)
_BUILDING = Section(
    "construire",
    (SectionTable("building", _building.table),),
    fold_title="Que coûte une construction, ou votre zonage ?",
    under="potentiel",
    sheet="Potentiel",
    annex=AnnexHeading(
        "Construire", "Le coût en carbone d’un hectare dépend de ce qu’il remplace."
    ),
)
_POTENTIAL = Section(
    "potentiel",
    (
        SectionTable("scenarios", _scenarios.overview, on_page=never, in_annex=never),
        *(
            SectionTable(f"scenario-{key}", partial(_scenarios.by_action, key), on_page=never)
            for key in SCENARIOS
        ),
        SectionTable(
            "prices", _scenarios.prices, _PriceBars(["price"], str), on_page=never, in_annex=never
        ),
        SectionTable("beside", _scenarios.beside, in_annex=never),
        # A result that was saved before there were scenarios keeps its tenth of each class.
        SectionTable(
            "potential",
            potential.sequestration,
            Bars(
                ["gain"], findings.potential, most_rows=6, in_workbook=False, small_bars="dropped"
            ),
            on_page=_scenarios.are_absent,
            in_workbook=_scenarios.are_absent,
            in_annex=_scenarios.are_absent,
            shorten_for_annex=potential.with_cautions_as_note,
        ),
        SectionTable(
            "biomass", potential.biomass, shorten_for_annex=lambda table: replace(table, note="")
        ),
    ),
    fold_title="Le détail du potentiel : actions, prix de la tonne et biomasse",
    under="potentiel",
    applies=_has_potential,
    sheet="Potentiel",
    annex=AnnexHeading("Potentiel", "Le potentiel est détaillé action par action."),
)
_SENSITIVITY = Section(
    "sensibilite",
    (
        SectionTable("campaigns", sensitivity.by_campaign),
        SectionTable(
            "sensitivity",
            sensitivity.of_result,
            Bars(
                ["down", "up"],
                findings.sensitivity,
                most_rows=12,
                small_bars="dropped",
                kind=Kind.RANGE,
            ),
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
            Bars(
                list(forest_story.PARTS),
                forest_story.finding,
                kind=Kind.SIDE_BY_SIDE,
                caveat="Publié à part, le bilan peut s’écarter de la somme.",
            ),
        ),
    ),
    sheet="Portée du chiffre",
)
_STAKES = Section("enjeux", (), fold_title="Les enjeux du territoire", under="enjeux")
_INVENTORIES = Section(
    "forets",
    (),
    fold_title="Les forêts, d’un inventaire à l’autre",
    under="themes",
    applies=lambda result: bool(forest_story.history(result)),
    theme=FORESTS,
)
_COMMUNES = Section(
    "communes",
    (
        SectionTable(
            "communes",
            communes.of_result,
            in_annex=lambda result: len(current(result)["communes"]) <= _MOST_COMMUNES_IN_ANNEX,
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
    fold_title="Les chiffres précédents : celui de l’ADEME, ou des anciennes données",
    applies=_has_former_figure,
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
    _BEYOND,
    _STAKES,
    _INVENTORIES,
    _POTENTIAL,
    _BUILDING,
    _SENSITIVITY,
    _CERTAINTY,
    _COMMUNES,
    _STANDING,
    _OWN_DATA,
    _BRIDGE,
    _SOURCES,
]
