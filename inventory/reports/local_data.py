"""The user's figures in words: each in its own unit, with the source and the period that they gave."""

from collections.abc import Iterable, Mapping

from inventory.engine._inputs import is_as_estimated
from inventory.engine._sources import all_inputs, estimates
from inventory.engine.french import short
from inventory.engine.result import Entered, Result, by_name
from inventory.engine.settings import member_path, split_member

from ._stored import current

LAND_TAKE = "land_take_ha_per_year"
HEDGEROWS = "hedgerows_km"
EMISSIONS = "emissions_tco2e_per_year"
HEDGEROW_AREA = "areas_ha.hedgerows"
_AT_HAND = {each.name: each.at_hand for each in all_inputs() if each.at_hand}
# What an officer has at hand, and how a sentence names it.
AT_HAND = {setting: words.name for setting, words in _AT_HAND.items()}
_UNITS = {setting: words.unit for setting, words in _AT_HAND.items()} | {HEDGEROW_AREA: "ha"}
_ESTIMATES = estimates()
# What the form writes beside our estimate of land take, when the user takes it.
ESTIMATE_SOURCE, ESTIMATE_PERIOD = _ESTIMATES[LAND_TAKE].source, _ESTIMATES[LAND_TAKE].period
_MOST_CREDITS = 3  # within one sentence


def table_of(path: str) -> str:
    """The path of the setting that holds an entry."""
    member, plain = split_member(path)
    return member_path(member, plain.partition(".")[0])


def _noted(texts: Mapping[str, str], path: str) -> str:
    """An entry's source or period or, failing that, its whole table's. It may be empty."""
    return texts.get(path) or texts.get(table_of(path), "")


def _entries(result: Result, path: str) -> list[Entered]:
    """What was entered at `path`, for the territory or its members. A figure at hand may have several items."""
    plain = ((entry, split_member(entry["input"])[1]) for entry in result["entered"])
    return [
        entry for entry, own in plain if own == path or (path in AT_HAND and table_of(own) == path)
    ]


def _by_member(result: Result, path: str) -> list[Entered]:
    """What members entered in place of the territory's `path`."""
    return [entry for entry in _entries(result, path) if "member" in entry]


def _members(result: Result, path: str) -> list[str]:
    return list(dict.fromkeys(entry["member"] for entry in _by_member(result, path)))


def _paths(result: Result, path: str) -> list[str]:
    return [entry["input"] for entry in _entries(result, path)] or [path]


def is_given(result: Result, path: str) -> bool:
    """Whether a figure is entered, for the territory or for any of its members."""
    return bool(_entries(result, path))


def is_partly_given(result: Result, path: str) -> bool:
    """Whether some members have entered a figure, and the others have not."""
    return 0 < len(_members(result, path)) < len(current(result)["by_epci"])


def source(result: Result, path: str) -> str:
    return _noted(current(result)["notes"], path)


def period(result: Result, path: str) -> str:
    """An entry's period. It is empty unless each member that entered the figure gave one."""
    periods = [_noted(current(result)["periods"], each) for each in _paths(result, path)]
    return ", ".join(dict.fromkeys(periods)) if all(periods) else ""


def takes_our_estimate(result: Result, setting: str = LAND_TAKE) -> bool:
    """Whether any entry of that setting is our own estimate, which must not pass for a local measure."""
    if not (setting in _ESTIMATES and is_given(result, setting)):
        return False
    if cited := {source(result, path) for path in _paths(result, setting)} - {""}:
        return _ESTIMATES[setting].source in cited
    estimate = by_name(current(result), _ESTIMATES[setting].key)
    return is_as_estimated(result["settings"].get(setting), estimate)


def is_all_our_estimate(result: Result, setting: str = LAND_TAKE) -> bool:
    """Whether every entry of that setting is our own estimate: no member has measured its own."""
    cited = {source(result, path) for path in _paths(result, setting)}
    return len(cited) == 1 and takes_our_estimate(result, setting)


def _our_estimates(result: Result) -> dict[str, str]:
    """The citation of each estimate of ours that was taken, by its setting."""
    return {
        setting: f"{each.source} ({each.period})" if each.period else each.source
        for setting, each in _ESTIMATES.items()
        if takes_our_estimate(result, setting)
    }


def entered_sum(result: Result, path: str) -> float:
    return sum(entry["value"] for entry in _entries(result, path))


def quantity(result: Result, setting: str) -> str:
    """One of the figures at hand: as typed or, if members typed theirs, their sum and whose it is."""
    amount = f"{short(entered_sum(result, setting), 4)}\u00a0{_UNITS[setting]}"
    if not (members := _members(result, setting)):
        return amount
    if len(members) == 1:
        return f"{amount} pour {members[0]}"
    count = len(current(result)["by_epci"])
    which = "les" if len(members) == count else f"{len(members)} des"
    return f"{amount} au total pour {which} {count} membres"


def _credit(result: Result, path: str) -> str:
    cited, years = source(result, path), period(result, path)
    if not cited and takes_our_estimate(result, path):
        cited, years = _ESTIMATES[path].source, years or _ESTIMATES[path].period
    origin = f"source : {cited}" if cited else "donnée locale, sans source indiquée"
    return f"{origin} ; période : {years}" if years else origin


def credit(result: Result, path: str) -> str:
    """What stands in brackets after an entry."""
    return credits(result, [path])


def credits(result: Result, paths: Iterable[str]) -> str:
    """What stands in brackets after several entries: each of their sources, once."""
    entries = [each for path in paths for each in _paths(result, path)]
    texts = [_credit(result, path) for path in entries]
    if len(set(texts)) > 1:  # each is then tied to its member
        whose = {
            entry["input"]: f"{entry['member']}, "
            for entry in result["entered"]
            if "member" in entry
        }
        texts = [whose.get(path, "") + text for path, text in zip(entries, texts, strict=True)]
    first, *others = dict.fromkeys(texts)
    if len(others) >= _MOST_CREDITS:
        return f"{first} — et {len(others)} autres sources"
    return " — ".join([first, *others])


def stated(result: Result, setting: str) -> str:
    """A figure at hand with its credit, such as "1 250 km (source : inventaire bocager ; période : 2023)"."""
    return f"{quantity(result, setting)} ({credit(result, setting)})"
