"""Hectares by year, of no class: Cerema's file, or an observatory's series."""

from typing import Any

from inventory.engine.questions import Question
from inventory.imports import _cerema, headers, labels
from inventory.imports.columns import AREAS, CEREMA_YEAR, CLASS_AREAS, DATES, UNTOLD, Column
from inventory.imports.headers import says
from inventory.imports.wording import quoted

from .contents import CLASS_ROLES, Contents, Decision

_CEREMA_ROLES = {_cerema.COMMUNE: "commune", _cerema.CELL: "identifier"}
_DESTINATIONS = (
    r"habitat|logements?|residentiel\w*|activites?|economi\w*|routes?|routier\w*|ferre\w*|"
    r"ferroviaire|infrastructures?|equipements?|mixte|autres?|inconnue?|non renseigne"
)


def decide(held: Contents) -> Decision | None:
    if years := [column for column in held.columns if column.holds == CEREMA_YEAR]:
        return _of_cerema(held, years)
    if not _is_land_take(held):
        return None
    destinations = dict.fromkeys(filter(_adds_up, held.holding(UNTOLD)), "identifier")
    figures = [column for column in _figures(held) if not says(headers.PLACE, column.heading)]
    figures = [c for c in figures if not says(headers.CUMULATIVE, c.heading)] or figures
    yearly = [column for column in held.given("area") or figures if column.year]
    if len({column.year for column in yearly}) == len(yearly) > 1:
        by_year = {column: (str(column.year),) for column in yearly}
        others = dict.fromkeys([*figures, *held.holding(DATES)], "ignored") | destinations
        return Decision("land_take", others | dict.fromkeys(yearly, "area"), dict(by_year))
    wholes = [column for column in figures if not labels.is_part(column.name)] or figures
    likely = [c for c in wholes if c.holds != UNTOLD or _says_land_take(c.heading)]
    areas = held.given("area") or [_total_column(likely or wholes)]
    roles = destinations | dict.fromkeys(figures, "ignored") | dict.fromkeys(areas, "area")
    if held.holding(DATES) or held.given("period"):
        return Decision("land_take", roles)
    return Decision("land_take", roles, only_label=_period([areas[0].heading, *held.table.titles]))


def _figures(held: Contents) -> list[Column]:
    held_as = (AREAS,) if held.table.is_map else (AREAS, CLASS_AREAS, UNTOLD)
    return [c for c in (*held.given("area"), *held.holding(*held_as)) if c.is_numeric]


def _lists_destinations(column: Column) -> bool:
    """Whether a column lists what land was taken for."""
    if column.is_numeric or column.tells_what_is_there or any(map(labels.is_part, column.stated)):
        return False
    is_headed = says("destinations?|vocations?", column.heading)
    return column.mostly(lambda text: says(_DESTINATIONS, text), 0.3 if is_headed else 0.6)


def _adds_up(column: Column) -> bool:
    """Whether its rows are distinct parts of a year's figure. Any other row might hold some of them."""
    rows = " ".join(set(column.stated))
    overlap = says("infrastructures?", rows) and says(r"rout\w*|ferr\w*", rows)
    are_all = column.mostly(lambda text: says(_DESTINATIONS, text), 1)
    return (
        _lists_destinations(column) and are_all and not (overlap or says(headers.CUMULATIVE, rows))
    )


def _of_cerema(held: Contents, years: list[Column]) -> Decision:
    roles = {c: _CEREMA_ROLES.get(c.name.lower(), "ignored") for c in held.columns}
    is_placed = "commune" in roles.values() or held.options.accept_total
    if "identifier" in roles.values() and not is_placed:
        message = (
            "Ce tableau ne dit pas où sont ses carreaux, et ne peut donc pas être découpé selon le "
            "territoire. Déposez plutôt sa carte."
        )
        ways = {"Ils sont tous dans le territoire": {"accept_total": True}}
        raise Question("accept_total", message, ways)
    by_year = {column: (column.cerema_year,) for column in years}
    return Decision("land_take", roles | dict.fromkeys(years, "area"), dict(by_year))


def _period(texts: list[str]) -> str:
    """The period, such as "2011-2021", of the first text that names a year; "total" if none does."""
    for text in texts:
        if years := set(headers.years_in(headers.without_source(text))):
            return "-".join(map(str, sorted(years)))
    return "total"


def _says_land_take(text: str) -> bool:
    return says(headers.LAND_TAKE, text)


def _names_classes(held: Contents) -> bool:
    # "Surface artificialisée" names a family, and may be what there is as well as what was added.
    heading_classes = (column.classes[0] for column in held.holding(CLASS_AREAS))
    if any("artificial_sealed" not in labels.family(label) for label in heading_classes):
        return True

    def lists_classes(column: Column) -> bool:
        if column.mostly(labels.is_label) and not column.is_numeric:
            return True
        is_headed = says(f"{headers.LABEL}|{headers.ORIGIN}|{headers.TARGET}", column.heading)
        return is_headed and column.mostly(labels.recognise)

    return bool(held.given(*CLASS_ROLES)) or any(map(lists_classes, held.holding(UNTOLD)))


def _is_land_take(held: Contents) -> bool:
    """Asks if the table is a series of areas by year, and does not say of what."""
    if held.options.read_as or held.options.land_class or held.table.is_map:
        return held.options.read_as == "land_take"
    untold, figures = held.holding(UNTOLD), _figures(held)
    if not figures or _names_classes(held):
        return False
    row_headings = untold[0].values[:5] if untold else []
    texts = [*held.table.titles, *(column.heading for column in figures), *row_headings]
    has_origin = any(headers.names_origin(column.heading) for column in untold)
    if any(map(_says_land_take, texts)) and not has_origin:
        return True
    may_have_labels = any(
        says(headers.LABEL, c.heading) or (not c.is_numeric and len(set(c.stated)) > 1)
        for c in untold
        if not _lists_destinations(c)
    )
    is_series = held.holding(DATES) or len({c.year for c in figures} - {None}) > 2
    if is_series and not may_have_labels:
        message = "Le fichier donne des surfaces par année, sans classe. Que sont-elles ?"
        ways: dict[str, dict[str, Any]] = {
            "La consommation d’espace de chaque année": {"read_as": "land_take"},
            "Tout ce qui est artificialisé à chaque date": {
                "read_as": "land_take",
                "cumulative": True,
            },
            "Les surfaces d’une classe": {"read_as": "areas"},
        }
        raise Question("read_as", message, ways)
    return False


def _total_column(found: list[Column]) -> Column:
    """The column of total land take, among others that break it down by destination. Asks if in doubt."""
    totals = [
        c
        for c in found
        if says(r"total\w*|ensemble", c.heading) and not says(headers.WHOLE_PLACE, c.heading)
    ]
    named = [column for column in found if _says_land_take(column.heading)]
    for likely in ([c for c in totals if c in named], totals if not named else [], named, found):
        if len(likely) == 1:
            return likely[0]
    message = f"Plusieurs colonnes de surfaces : {quoted([c.name for c in found])}. Indiquez laquelle lire."
    question = Question.among("column", message, [column.name for column in found])
    if found and not totals:
        question.choices["Toutes les additionner"] = {"roles": {c.name: "area" for c in found}}
    raise question
