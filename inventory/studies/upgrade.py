"""Moves a study to the latest edition, with its entries and its plans."""

from collections.abc import Mapping
from typing import Any

from inventory.engine.settings import AMOUNTS
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from refdata import editions

from . import services
from .content import Content
from .models import Revision, Study


def is_possible(revision: Revision) -> bool:
    """Whether a newer edition by commune has its territory."""
    return perimeters.on_newer_edition(Content.parse(revision.content).territory()) is not None


def without_former_defaults(settings: Mapping[str, Any], edition: str) -> dict[str, Any]:
    """What was only an edition's default gives way to the next one's."""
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
    return Content.parse(after)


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
