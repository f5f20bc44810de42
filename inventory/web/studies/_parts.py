"""Asks before a table for a part of the territory replaces the figures of the whole.

The API only warns, as it always has. On the page, a warning is too easily passed over.
"""

from inventory.engine.french import number, percent
from inventory.engine.questions import Question
from inventory.imports.amounts import Reading
from inventory.imports.interpret import Outcome
from inventory.imports.options import Options

ACCEPTED = "part_accepted"  # the field of the form that answers the question
_MOST_LOST = 0.5  # of the territory's land
_WAYS_ON = (
    "Ses chiffres remplaceraient ceux de tout le territoire. Complétez le fichier, ou bien faites "
    "une étude sur la seule partie qu’il décrit."
)


def check(reading: Reading, outcome: Outcome, options: Options) -> None:
    """Maps and land take have their own questions, and a table of changes lists only what changed."""
    if reading.kind != "areas" or reading.from_map:
        return
    if reading.lacks_communes:
        missing = next(note for note in reading.warnings if note.code == "communes_missing")
        raise Question(ACCEPTED, f"{missing.message} {_WAYS_ON}", {})
    given, land_ha = outcome.settings.get("areas_ha", {}), sum(reading.class_ha.values())
    lost_ha = sum(ha - given[key] for key, ha in reading.class_ha.items() if key in given)
    if land_ha and lost_ha > _MOST_LOST * land_ha and not options.accept_total:
        facts = (
            f"Avec ce fichier, {number(lost_ha)} ha ne seraient plus dans aucune classe, soit "
            f"{percent(lost_ha / land_ha)} du territoire."
        )
        raise Question(ACCEPTED, f"{facts} {_WAYS_ON}", {})
