"""A copy of a study on the latest edition. Its first revision is the original, to compare with."""

from inventory.engine.settings import AMOUNTS
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from refdata import editions
from refdata.catalog import latest

from . import services
from .content import Content
from .models import Revision, Study


def is_possible(revision: Revision) -> bool:
    """Whether a newer edition is loaded. It must be by commune, to tell what a territory has become."""
    newest = latest().declared
    return newest.units.are_communes and editions.is_newer(newest.code, than=revision.edition)


def copy(revision: Revision) -> tuple[Study, str]:
    if not is_possible(revision):
        message = "Aucune édition par commune plus récente que celle de cette étude n’est chargée."
        raise InvalidInput.at("edition", message)
    before, newest = Content.parse(revision.content), latest()
    usual = editions.declared(revision.edition).rules.default_choices
    # What was only the former edition's default gives way to the new one's.
    settings = {k: v for k, v in before.settings.as_json().items() if usual.get(k) != v}
    changed = {
        "title": f"{revision.title[:180]} (périmètre {newest.declared.perimeter.year})",
        "edition": newest.edition,
        "settings": settings,
    }
    after = revision.content | changed
    if before.territories:
        territory = before.territory()
        after["territories"] = perimeters.successor_codes(newest, before.territories)
        succession = perimeters.succession(territory)
        if succession and succession.moves.differ and any(map(settings.get, AMOUNTS)):
            after["entered_for"] = territory.name[:200]
    return services.create_with_history([(before, {}), (Content.parse(after), {})])
