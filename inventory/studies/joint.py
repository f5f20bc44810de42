"""Takes a member's figures into a joint study, from that member's own."""

from collections.abc import Iterator
from typing import NamedTuple

from inventory.diagnostics import balance_of
from inventory.engine.french import listing, number, uncapitalised
from inventory.engine.result import Alert, Result, alert
from inventory.engine.settings import AMOUNTS, Amounts, Settings, member_path, split_member
from inventory.engine.validation import InvalidInput
from inventory.geography import perimeters
from inventory.reports import local_data
from inventory.reports.own_figures import path_label
from inventory.territories import Territory, select

from .content import Content
from .models import Revision

_SAME_TCO2E = 0.5


class Taken(NamedTuple):
    """A member's figures, taken from its own study. Notes and periods have their paths in the joint study."""

    code: str
    amounts: Amounts
    notes: dict[str, str]
    periods: dict[str, str]
    warnings: list[Alert]

    def added_to(self, joint: Content) -> Content:
        """The joint study's content, with these figures in place of all that the member had there."""

        def of_others(texts: dict[str, str]) -> dict[str, str]:
            return {
                path: text for path, text in texts.items() if split_member(path)[0] != self.code
            }

        settings = joint.settings.as_json()
        settings["members"] = settings.get("members", {}) | {self.code: self.amounts.as_json()}
        texts = {
            "notes": of_others(joint.notes) | self.notes,
            "periods": of_others(joint.periods) | self.periods,
        }
        return Content.parse(joint.as_json() | texts | {"settings": settings})


def _codes_on(joint: Territory, own: Territory) -> list[str]:
    return perimeters.codes_today(own) if joint.catalog.directory else own.code.split(",")


def member_of(joint: Territory, own: Territory) -> str | None:
    """The code of the member whose part of the joint territory is the very land of `own`."""
    edition, codes = joint.catalog, _codes_on(joint, own)
    is_known = edition.knows if edition.directory else edition.places.__contains__
    if not (codes and all(map(is_known, codes))):
        return None
    units = edition.units_of(codes)
    code, *others = units.member_codes
    if others or code not in joint.units.member_codes:
        return None
    return code if joint.units.codes_in(code) == list(units.codes) else None


def taken_from(source: Revision, joint: Territory, settings: Settings) -> Taken:
    """Takes a member's figures from its own study, for a joint one whose `settings` hold for every member."""
    own = Content.parse(source.content)
    territory = own.territory()
    if (code := member_of(joint, territory)) is None:
        message = (
            f"L’étude « {source.title} » porte sur {territory.name}, qui n’est pas la part "
            "d’un membre dans ce territoire."
        )
        raise InvalidInput.at("study", message)
    if source.result is None:
        raise InvalidInput.at("study", f"L’étude « {source.title} » n’a pas encore de résultat.")
    if own.entered_for or (
        own.inherited and any(p.partition(".")[0] in AMOUNTS for p in own.inherited.inputs)
    ):
        message = f"L’étude « {source.title} » a des saisies faites pour un autre périmètre : vérifiez-les d’abord."
        raise InvalidInput.at("study", message)

    def moved(texts: dict[str, str]) -> dict[str, str]:
        kept = (path for path in texts if path.partition(".")[0] in AMOUNTS)
        return {member_path(code, path): texts[path] for path in kept}

    entered = own.settings.members.get(code, Amounts()).as_json()
    amounts = Amounts.parse(
        entered | {k: v for k, v in own.settings.as_json().items() if k in AMOUNTS}
    )
    notes = dict(own.notes)
    if local_data.takes_our_estimate(source.result):
        notes[local_data.LAND_TAKE] = local_data.ESTIMATE_SOURCE
    part_settings = settings.model_copy(update={"members": {code: amounts}}).of_member(code)
    member = select(joint.catalog, _codes_on(joint, territory))
    warnings = _differences(own, source.result, member, part_settings)
    return Taken(code, amounts, moved(notes), moved(own.periods), list(warnings))


def _differences(
    own: Content, result: Result, member: Territory, settings: Settings
) -> Iterator[Alert]:
    """Why the member's part, under `settings`, will not be the result of its `own` study."""
    succession = perimeters.succession(own.territory())
    if member.catalog.directory and succession and succession.moves.differ:
        yield alert(
            "member_perimeter_differs",
            f"Les chiffres de « {own.title} » ont été saisis pour un ancien périmètre. {succession.message}",
            "Vérifiez-les.",
        )
    balance = balance_of(member, settings)
    theirs, ours = own.settings_in_force, balance.assumptions.settings
    causes = ["édition des données"] if own.edition != member.catalog.edition else []
    causes += [
        uncapitalised(path_label(name))
        for name in Settings.model_fields
        if name not in (*AMOUNTS, "members", "sensitivity_percent")
        and getattr(theirs, name) != getattr(ours, name)
    ]
    part = balance.flow_tco2e_per_year.sum()
    alone = result["totals"]["sequestration_tco2e_per_year"]
    if causes or abs(part - alone) > _SAME_TCO2E:
        yield alert(
            "member_study_differs",
            f"La part de {member.name} sera de {number(part)} tCO₂e par an, pour {number(alone)} dans son "
            f"étude. Ce qui diffère entre les deux études : {listing(causes or ['version du calcul'])}.",
            "Seules ses quantités sont reprises : la méthode et les références valent pour tous les membres.",
        )
