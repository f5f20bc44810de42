"""A copy of a study on today's perimeters. Its first revision is the original, to compare with."""

from inventory.engine import terms
from inventory.engine.settings import AMOUNTS
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from refdata.catalog import latest
from refdata.models import COMMUNES

from . import services
from .content import Content
from .models import Revision, Study


def is_possible(revision: Revision) -> bool:
    return revision.edition != COMMUNES and latest().edition == COMMUNES


def copy(revision: Revision) -> tuple[Study, str]:
    if not is_possible(revision):
        message = f"Cette étude est déjà sur l’édition {COMMUNES}, ou celle-ci n’est pas chargée."
        raise InvalidInput.at("edition", message)
    before = Content.parse(revision.content)
    # What was only the former edition's default gives way to the new one's.
    settings = {
        k: v for k, v in before.settings.as_json().items() if terms.CHOICES_2022.get(k) != v
    }
    changed = {
        "title": f"{revision.title[:180]} (périmètre 2026)",
        "edition": COMMUNES,
        "settings": settings,
    }
    after = revision.content | changed
    if before.territories:
        territory = before.territory()
        after["territories"] = perimeters.successor_codes(latest(), before.territories)
        succession = perimeters.succession(territory)
        if succession and succession.moves.differ and any(map(settings.get, AMOUNTS)):
            after["entered_for"] = territory.name[:200]
    return services.create_with_history([(before, {}), (Content.parse(after), {})])
