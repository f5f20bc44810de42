"""What a study keeps when its territory changes. It is flagged until it is replaced or confirmed."""

from collections.abc import Iterator
from typing import Any

from inventory.diagnostics import Scope
from inventory.engine.french import fold, listing
from inventory.geography import perimeters

from .content import Content, member_in

_SHORTEST_NAME = 4  # letters; "CA", "du" and "Val" name no place


def tracked(before: Content, after: Content) -> Content:
    """Returns `after`, marked with the inputs that it still has from a territory that it no longer covers."""
    has_moved = _has_moved(before, after)
    if not (has_moved or after.inherited):
        return after
    then, now = _local_inputs(before), _local_inputs(after)
    unchanged = [path for path in then if then[path] == now.get(path)]
    flagged = after.inherited.inputs if after.inherited else []
    by_origin = {}
    if after.inherited and after.inherited.territory != _official_name(after):  # or it is back home
        by_origin[after.inherited.territory] = [path for path in unchanged if path in flagged]
    if has_moved:
        neutral = () if _is_named_after_territory(before) else ("title",)
        steady = _steady_members(before, after)
        own = [p for p in unchanged if p not in (*flagged, *neutral) and member_in(p) not in steady]
        by_origin.setdefault(_official_name(before), []).extend(own)
    data = {key: value for key, value in after.as_json().items() if key != "inherited"}
    if origins := [name for name, paths in by_origin.items() if paths]:
        inputs = [path for paths in by_origin.values() for path in paths]
        data["inherited"] = {"territory": listing(origins)[:200], "inputs": inputs}
    return Content.parse(data)


def _has_moved(before: Content, after: Content) -> bool:
    """Whether a save changes the territory. Taking its new code in another edition is no move."""
    if before.described_territory or after.described_territory:
        return _official_name(before) != _official_name(after)
    codes = sorted(after.territories)
    if codes == sorted(before.territories):
        return False
    return before.edition == after.edition or codes != sorted(
        perimeters.codes_today(before.territory())
    )


def _steady_members(before: Content, after: Content) -> set[str]:
    """The members that have figures and the same land in both territories, so that the figures still hold."""
    then, now = before.territory().units, after.territory().units
    return {
        code
        for code in before.settings.members.keys() & after.settings.members.keys()
        if then.codes_in(code) == now.codes_in(code)
    }


def _official_name(content: Content) -> str:
    """The territory's own name. The name that the user gave may itself be left over from another territory."""
    scope = Scope(
        territories=content.territories,
        described_territory=content.described_territory,
        edition=content.edition,
    )
    return scope.territory().name[:200]


def _is_named_after_territory(content: Content) -> bool:
    place = fold(f"{_official_name(content)} {content.name or ''}").split()
    return any(
        len(word) >= _SHORTEST_NAME and word in place for word in fold(content.title or "").split()
    )


def _local_inputs(content: Content) -> dict[str, Any]:
    """The inputs that have a value, by path."""
    return {path: value for path, value in _inputs(content) if value is not None and value != []}


def _inputs(content: Content) -> Iterator[tuple[str, Any]]:
    settings = content.settings
    yield from settings.entered().items()
    yield from (("soil_zone", settings.soil_zone), ("greco", settings.greco))
    for kind, texts in (("notes", content.notes), ("periods", content.periods)):
        yield from ((f"{kind}.{p}", text) for p, text in texts.items())
    yield from (("name", content.name), ("title", content.title or ""))
    yield "plans", [lever for plan in content.plans for lever in plan.levers]
    yield "progress", content.progress
