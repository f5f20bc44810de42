"""The user's figures in words: each in its own unit, with the source and the period that they gave."""

from collections.abc import Iterable, Mapping

from inventory.engine.french import short
from inventory.engine.result import Entered, Result
from inventory.engine.settings import member_path, split_member

LAND_TAKE, HEDGEROWS, EMISSIONS = (
    "land_take_ha_per_year",
    "hedgerows_km",
    "emissions_tco2e_per_year",
)
HEDGEROW_AREA = "areas_ha.hedgerows"
# What an officer has at hand, and how a sentence names it.
AT_HAND = {LAND_TAKE: "artificialisation", HEDGEROWS: "haies", EMISSIONS: "émissions"}
_UNITS = {LAND_TAKE: "ha par an", HEDGEROWS: "km", EMISSIONS: "tCO₂e par an", HEDGEROW_AREA: "ha"}
# What the form writes beside our estimate of land take, when the user takes it.
ESTIMATE_SOURCE = "Estimation d’aldo-web, d’après les chiffres régionaux du Cerema"
ESTIMATE_PERIOD = "2014-2023"
_MOST_CREDITS = 3  # within one sentence


def table_of(path: str) -> str:
    """The path of the setting that holds an entry."""
    member, plain = split_member(path)
    return member_path(member, plain.partition(".")[0])


def _noted(texts: Mapping[str, str], path: str) -> str:
    """That of an entry or, failing that, of its whole table. It may be empty."""
    return texts.get(path) or texts.get(table_of(path), "")


def _entries(result: Result, path: str) -> list[Entered]:
    """What was entered at `path`, for the territory or for its members."""
    return [entry for entry in result["entered"] if split_member(entry["input"])[1] == path]


def _by_member(result: Result, path: str) -> list[Entered]:
    """What members entered in place of the territory's `path`."""
    return [entry for entry in _entries(result, path) if "member" in entry]


def _paths(result: Result, path: str) -> list[str]:
    return [entry["input"] for entry in _by_member(result, path)] or [path]


def is_given(result: Result, path: str) -> bool:
    """For the territory, or for any of its members."""
    return bool(_entries(result, path))


def is_partly_given(result: Result, path: str) -> bool:
    """Whether some members have it, and the others do not."""
    return 0 < len(_by_member(result, path)) < len(result.get("by_epci", ()))


def source(result: Result, path: str) -> str:
    return _noted(result.get("notes", {}), path)


def period(result: Result, path: str) -> str:
    """Empty unless each member that entered it gave one."""
    periods = [_noted(result.get("periods", {}), each) for each in _paths(result, path)]
    return ", ".join(dict.fromkeys(periods)) if all(periods) else ""


def takes_our_estimate(result: Result) -> bool:
    """Whether any entered land take is our own estimate, which must not pass for a local measure."""
    if cited := {source(result, path) for path in _paths(result, LAND_TAKE)} - {""}:
        return ESTIMATE_SOURCE in cited and is_given(result, LAND_TAKE)
    entered_ha = result["settings"].get(LAND_TAKE)
    estimate_ha = result.get("land_take_estimate_ha_per_year")
    return (
        entered_ha is not None and estimate_ha is not None and abs(entered_ha - estimate_ha) < 1e-6
    )


def is_all_our_estimate(result: Result) -> bool:
    """The same, unless another member has measured its own."""
    cited = {source(result, path) for path in _paths(result, LAND_TAKE)}
    return len(cited) == 1 and takes_our_estimate(result)


def entered_sum(result: Result, path: str) -> float:
    return sum(entry["value"] for entry in _entries(result, path))


def quantity(result: Result, setting: str) -> str:
    """One of the figures at hand: as typed or, if members typed theirs, their sum and whose it is."""
    amount = f"{short(entered_sum(result, setting), 4)}\u00a0{_UNITS[setting]}"
    if not (entries := _by_member(result, setting)):
        return amount
    if len(entries) == 1:
        return f"{amount} pour {entries[0]['member']}"
    count = len(result.get("by_epci", ()))
    which = "les" if len(entries) == count else f"{len(entries)} des"
    return f"{amount} au total pour {which} {count} membres"


def _credit(result: Result, path: str) -> str:
    cited, years = source(result, path), period(result, path)
    if path == LAND_TAKE and not cited and takes_our_estimate(result):
        cited, years = ESTIMATE_SOURCE, years or ESTIMATE_PERIOD
    origin = f"source : {cited}" if cited else "donnée locale, sans source indiquée"
    return f"{origin} ; période : {years}" if years else origin


def credit(result: Result, path: str) -> str:
    """What stands in brackets after an entry."""
    return credits(result, [path])


def credits(result: Result, paths: Iterable[str]) -> str:
    """The same for several entries, each source once."""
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
    """Such as "1 250 km (source : inventaire bocager ; période : 2023)"."""
    return f"{quantity(result, setting)} ({credit(result, setting)})"
