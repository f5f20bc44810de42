"""Moves a study to the latest edition, with its entries and its plans."""

from collections.abc import Mapping
from typing import Any

from inventory.engine.french import listing
from inventory.engine.result import Json
from inventory.engine.settings import AMOUNTS, member_path, split_member
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from inventory.territories import select
from refdata import editions
from refdata.catalog import Catalog, catalog

from . import services
from .content import Content
from .models import Revision, Study


def is_possible(revision: Revision) -> bool:
    """Whether a newer edition by commune has its territory."""
    return perimeters.on_newer_edition(Content.parse(revision.content).territory()) is not None


def without_former_defaults(settings: Mapping[str, Any], edition: str) -> dict[str, Any]:
    """The settings less those that are only the edition's defaults, which give way to the next one's."""
    usual = editions.declared(edition).rules.default_choices
    return {name: value for name, value in settings.items() if usual.get(name) != value}


def moved(revision: Revision, *, to_file: bool = True) -> Content:
    """A revision's content on the latest edition. Nothing is saved.

    A figure `to_file` takes that edition's forest campaign too, even if the user had chosen another.
    """
    before = Content.parse(revision.content)
    territory = before.territory()
    if (newer := perimeters.on_newer_edition(territory)) is None:
        message = "Aucune édition par commune plus récente que celle de cette étude n’est chargée."
        raise InvalidInput.at("edition", message)
    newest, codes = newer
    settings = without_former_defaults(before.settings.as_json(), revision.edition)
    if to_file:
        settings.pop("forest_campaign", None)
    after = revision.content | {"edition": newest.edition, "settings": settings}
    if before.territories:
        after["territories"] = codes
        succession = perimeters.succession(territory)
        if succession and succession.moves.differ and any(map(settings.get, AMOUNTS)):
            after["entered_for"] = territory.name[:200]
        if before.settings.members and not territory.catalog.directory:
            after |= _with_todays_members(before, settings, newest)
            if redrawn := _redrawn_members(before):
                after.setdefault("entered_for", listing(redrawn)[:200])
    return Content.parse(after)


def _redrawn_members(before: Content) -> list[str]:
    """The names of the members that have figures, and whose perimeter has changed."""
    members = (select(catalog(before.edition), [code]) for code in before.settings.members)
    return [m.name for m in members if (now := perimeters.succession(m)) and now.moves.differ]


def _with_todays_members(before: Content, settings: Json, newest: Catalog) -> Json:
    """Each member's figures, sources and periods go to the EPCI that succeeds it."""
    former, heirs = catalog(before.edition), dict[str, str]()
    for code in before.settings.members:
        heir, *others = perimeters.successor_codes(newest, [code])
        if others:
            message = f"{former.name_of(code)} compte aujourd’hui pour plusieurs membres : effacez d’abord ses données."
            raise InvalidInput.at("settings.members", message)
        if merged := [former.name_of(other) for other in heirs if heirs[other] == heir]:
            message = (
                f"{merged[0]} et {former.name_of(code)} ont fusionné. Additionnez d’abord leurs données sous "
                "l’un des deux, et effacez celles de l’autre."
            )
            raise InvalidInput.at("settings.members", message)
        heirs[code] = heir

    def moved_texts(texts: Mapping[str, str]) -> dict[str, str]:
        parts = ((*split_member(path), text) for path, text in texts.items())
        return {member_path(heirs.get(code, code), plain): text for code, plain, text in parts}

    return {
        "settings": settings
        | {"members": {heirs[c]: own for c, own in settings["members"].items()}},
        "notes": moved_texts(before.notes),
        "periods": moved_texts(before.periods),
    }


def on_latest_data(revision: Revision) -> Content:
    """A revision's content on the latest edition or, if it is there already, on its latest forest campaign."""
    if is_possible(revision):
        return moved(revision)
    campaign = {"forest_campaign": editions.declared(revision.edition).rules.latest_campaign}
    return Content.parse(
        revision.content | {"settings": revision.content.get("settings", {}) | campaign}
    )


def copy(revision: Revision, *, to_file: bool = False) -> tuple[Study, str]:
    """A new study, whose first revision is the original, to compare with."""
    after = moved(revision, to_file=to_file)
    former, newest = editions.declared(revision.edition), editions.declared(after.edition or "")
    novelty = f"périmètre {newest.perimeter.year}"
    if former.perimeter == newest.perimeter:
        novelty = f"données {newest.period('land_cover')}"
    renamed = Content.parse(after.as_json() | {"title": f"{revision.title[:180]} ({novelty})"})
    original = Content.parse(revision.content), services.copied_fields(revision)
    return services.create_with_history([original, (renamed, {})])
