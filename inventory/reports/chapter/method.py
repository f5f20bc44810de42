"""The chapter's last section: the data's dates, what was estimated, and what the user changed."""

from collections.abc import Iterator

from inventory.engine.french import listing, percent, sentences, whole
from inventory.reports import certainty, local_data, summary
from inventory.reports.report import Report
from inventory.reports.table import Table
from refdata import editions

from .blocks import Block, Text, bullets, citing, paragraph

# Warnings that stand among the essentials, and so not here.
SERIOUS = (
    "land_cover_missing",
    "land_cover_mismatch",
    "entered_for_former_perimeter",
    "kept_from_other_territory",
    "quantities_to_confirm",
    "perimeter_changed",
    "one_off_change",
    "growth_implausible",
    "adoption_other_territory",
)
_MOST_ENTRIES_IN_BODY = 8


def entries_in_body(report: Report) -> Table | None:
    """The table of the user's data, unless it is long enough to go in an annex."""
    table = report.tables.get("entered")
    return table if table and len(table.rows) <= _MOST_ENTRIES_IN_BODY else None


def section(report: Report) -> Iterator[Block | None]:
    result, edition = report.result, report.ledger.edition
    yield paragraph(_origin(report), edition.cautions.comparison_with_ademe)
    yield Text(_dates(report))
    yield Text(_own_data(report))
    yield entries_in_body(report)
    is_in_annex = "bridge" in report.tables
    yield paragraph("" if is_in_annex else report.answer.why, edition.cautions.ademe_site)
    warnings = [warning for warning in result["warnings"] if warning["code"] not in SERIOUS]
    yield paragraph(
        "Ces résultats sont des ordres de grandeur : ils appliquent des moyennes régionales, que la situation "
        "locale peut démentir, et ne prévoient rien.",
        certainty.explanation(result),
        {0: "", 1: "S’y ajoute une réserve."}.get(
            len(warnings), "S’y ajoutent les réserves suivantes."
        ),
    )
    yield from bullets(warning["finding"] for warning in warnings)


def _origin(report: Report) -> str:
    result, edition = report.result, report.ledger.edition
    corrected = ""
    if result["assumptions"]["method"] == "corrected":
        first = "arrondi des flux du sol"
        if edition.rules.derives_classes:
            first = "double compte des sols qui cessent d’être bâtis"
        corrected = (
            f" Sa variante corrigée en rectifie les incohérences connues : {first}, conversion du "
            "protoxyde d’azote, conversions absentes."
        )
    return (
        "Le calcul suit la méthode ALDO de l’ADEME (Perez, Buitrago et Eglin, 2018), dans sa version de "
        f"{edition.method_date}, au moyen d’aldo-web, qui en est une réalisation indépendante.{corrected}"
    )


def _dates(report: Report) -> str:
    result, edition = report.result, report.ledger.edition
    period, publisher = edition.period, edition.publishers
    campaign = result["assumptions"]["forest_campaign"]
    is_described = result["territory"]["description"]
    dates = []
    if not is_described:
        dates.append(
            f"l’occupation des sols de {period('land_cover')} et ses changements de "
            f"{period('cover_changes')} ({publisher['land_cover']})"
        )
    dates.append(f"les stocks des sols de {period('soil')} ({publisher['soil']})")
    dates.append(f"{edition.dated('les produits bois', 'wood_sink')} ({publisher['wood_sink']})")
    if summary.has_forest(result):
        growth = f"la croissance des forêts de {campaign} ({publisher['forest_inventory']})"
        areas_are_older = edition.is_dated("forest_inventory") and campaign != period(
            "forest_inventory"
        )
        if areas_are_older and not is_described:
            growth += f", appliquée aux surfaces de {period('forest_inventory')}"
        dates.append(growth)
    sealed = percent(result["assumptions"]["sealed_share"], 2)
    text = f"Les données nationales décrivent {listing(dates)}."
    if edition.rules.derives_classes and not is_described:
        text += f" Les sols artificiels sont supposés imperméabilisés à {sealed}."
    elif local_data.is_given(result, local_data.LAND_TAKE):
        text += f" L’artificialisation saisie au-delà de ces données est supposée imperméabilisée à {sealed}."
    if editions.is_succeeded(edition):
        text += f" Le périmètre est celui de {edition.perimeter.year}."
    return text


def own_data_turns_verdict(report: Report) -> bool:
    """Whether national data alone would give another verdict, which the essentials must then say."""
    default = report.result["default"]
    if not default or default["totals"]["verdict"] == report.answer.judged.verdict:
        return False
    # Where that figure is ALDO's alone, the first sentence has given it already.
    beyond, usual = report.result["beyond_aldo"], default["totals"]["sequestration_tco2e_per_year"]
    return not beyond or whole(beyond["aldo_tco2e_per_year"]) != whole(usual)


def effect_of_own_data(report: Report) -> str:
    assert report.result["default"]
    usual = whole(report.result["default"]["totals"]["sequestration_tco2e_per_year"])
    if usual == report.answer.figure:
        return "Elles ne changent pas la séquestration nette."
    return f"Avec les seules données nationales, la séquestration nette serait de {usual}{summary.YEARLY}."


def _own_data(report: Report) -> str:
    result, entered = report.result, report.tables.get("entered")
    if result["territory"]["description"]:
        return citing("Aucune surface ne vient des données nationales.", entered)
    if not result["default"]:
        return "Aucune valeur n’a été remplacée par une donnée locale."
    return sentences(
        citing("D’autres valeurs complètent ou remplacent les données nationales.", entered),
        "" if own_data_turns_verdict(report) else effect_of_own_data(report),
    )
