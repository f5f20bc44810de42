"""Finds the lines behind any figure of a result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import permutations
from math import isclose

from inventory.engine import land, terms
from inventory.engine._sources import SOURCES
from inventory.engine.french import listing, uncapitalised
from inventory.engine.lines import ASSUMED, LAND_TAKE, USER, Line, Term
from inventory.engine.result import Result
from inventory.engine.settings import Settings, split_member
from inventory.geography.newest import Newest
from refdata import editions

from . import _rows, local_data
from ._stored import current
from .table import Cell, Figure
from .vocabulary import FOR_AUTHORS, Vocabulary

SCOPES: dict[str, tuple[str, Sequence[str]]] = {
    **{key: (label, (key,)) for key, label in (_rows.ALL | terms.HARVESTS).items()},
    **{family: (label, land.MEMBERS[family]) for family, label in land.FAMILIES.items()},
    **{row: (label, land.DEPOSIT_ROWS[row]) for row, label in land.DEPOSIT_LABELS.items()},
    "perennial": ("Vergers et vignes", ("vineyard", "orchard")),
    "green_spaces": ("Espaces végétalisés", ("artificial_grass", "artificial_wooded")),
    "land": ("Hors produits bois", land.KEYS),
    "all": ("Ensemble du territoire", tuple(_rows.ALL)),
}
FLOW_KINDS = {source.key: source.label for source in _rows.SOURCES_ON_LAND}
ACCOUNTS = {
    "stock": ("Stock", "tC"),
    "flow": ("Séquestration", "tCO₂e/an"),
    "harvest": ("Récolte", "m³/an"),
}
DIVISORS = {"ha": ("area_ha", "ha"), "inhabitant": ("population", "hab.")}
PARTS = FLOW_KINDS | terms.POOL_LABELS
ITEMS = {item: label for source in SOURCES for item, label in source.item_labels.items()}
# The `item` of a line whose hectares are land take, if it is booked to artificial land.
_LAND_TAKE_ITEMS = {LAND_TAKE, *land.KEYS} - set(land.MEMBERS["artificial"])
TAKEN_LAND = Figure("flow", "artificial", "conversion", LAND_TAKE)


def parse_figure(text: str) -> Figure | None:
    words = text.split(".")
    if len(words) > len(Figure._fields):
        return None
    figure = Figure(*words)
    optional = ((figure.part, PARTS), (figure.item, ITEMS), (figure.per, DIVISORS))
    known = figure.account in ACCOUNTS and figure.scope in SCOPES
    whole = not figure.per or (figure[1:4] == ("all", "", "") and figure.account != "harvest")
    return figure if known and whole and all(not w or w in words for w, words in optional) else None


def title(figure: Figure) -> str:
    words = SCOPES[figure.scope][0], PARTS.get(figure.part), ITEMS.get(figure.item)
    return f"{ACCOUNTS[figure.account][0]} : {', '.join(filter(None, words))}"


def _within_sentence(label: str) -> str:
    """Turns an input's label, "Surface : Vignes", into "surface (Vignes)"."""
    setting, _, item = label.partition(" : ")
    return f"{uncapitalised(setting)} ({item})" if item else uncapitalised(setting)


class Ledger:
    def __init__(
        self, result: Result, words: Vocabulary = FOR_AUTHORS, newest: Newest | None = None
    ) -> None:
        """`newest` is the territory's figure on a newer edition, if one is loaded."""
        self.result = result = current(result)
        self.newest = newest
        self._estimates = local_data._our_estimates(result)
        self.words = words.with_estimate() if self._estimates else words
        # What stands in for national data. Our own estimate is nothing local.
        self.own_name = "valeurs retenues" if self._estimates else "données locales"
        self.edition = editions.declared(result["edition"])
        self.booked: dict[tuple[str, str], list[Line]] = defaultdict(list)
        self._lines: dict[tuple[str, str, str], list[Line]] = {}
        self._cells: dict[tuple[Figure, float], Cell] = {}
        for line in result["lines"]:
            self.booked[line["account"], line["land"]].append(line)

    @property
    def is_averaged(self) -> bool:
        """Whether coefficients are means over several units."""
        return self.result["averaged"]

    def lines(self, figure: Figure) -> list[Line]:
        account, scope, part, item, _ = figure
        if (found := self._lines.get(place := (account, scope, part))) is None:
            if part:
                found = [
                    x for x in self.lines(Figure(account, scope)) if part in (x["pool"], x["kind"])
                ]
            else:
                found = [x for key in SCOPES[scope][1] for x in self.booked.get((account, key), ())]
            self._lines[place] = found
        if item == LAND_TAKE:
            built = (line for line in found if line["land"] in land.MEMBERS["artificial"])
            return [line for line in built if line["item"] in _LAND_TAKE_ITEMS]
        return [line for line in found if line["item"] == item] if item else found

    def label(self, key: str) -> str:
        """The label of a class or a family. Published land cover counts lakes and rivers among wetlands."""
        if key == "wetland" and self.words.is_for_people and self._wetlands_are_published:
            return "Zones humides et eaux"
        return land.FAMILIES.get(key) or SCOPES[key][0]

    @property
    def _wetlands_are_published(self) -> bool:
        return (
            not self.result["territory"]["description"] and "areas_ha.wetland" not in self._changed
        )

    @property
    def splits_land_take(self) -> bool:
        """Whether land take is one entered figure. Which land it takes is then our assumption."""
        return local_data.LAND_TAKE in self._changed

    @property
    def assumes_land_taken(self) -> bool:
        """Whether some land is taken by our assumption: land take is one entered figure, and is not 0."""
        return self.splits_land_take and bool(self.lines(TAKEN_LAND))

    def cell(self, figure: Figure, scale: float = 1) -> Cell:
        if (found := self._cells.get((figure, scale))) is None:
            found = self._cells[figure, scale] = self._sum(figure, scale)
        return found

    def _sum(self, figure: Figure, scale: float) -> Cell:
        total: float | None = 0.0
        entered = False
        for line in self.lines(figure):
            total = (
                None if total is None or line["value"] is None else total + line["value"] * scale
            )
            quantity = line["quantity"]
            entered = entered or quantity["entered"] or line["coefficient"]["entered"]
            entered = entered or quantity["source"] == ASSUMED  # it rests on an entered total
        return Cell(total, figure, entered, scale)

    def amount(self, figure: Figure) -> float:
        """A figure's value, or 0 if any line of it is unknown. Check first that it is known."""
        value = self.cell(figure).value
        return value if isinstance(value, float) else 0.0

    def share(self, figure: Figure, whole: Figure) -> Cell:
        part, total = self.cell(figure).value, self.cell(whole).value
        if not (isinstance(part, float) and isinstance(total, float) and total):
            return Cell("")
        return Cell(100 * part / total, figure, scale=100, over=whole)

    def inputs(self, figure: Figure, side: str) -> Cell:
        """The sum of the distinct quantities, or coefficients, of a figure's lines."""
        found = {term["input"]: term for term in terms_of(self.lines(figure), side)}
        values = [term["value"] for term in found.values()]
        total = None if None in values else sum(value or 0.0 for value in values)
        entered = any(term["entered"] for term in found.values())
        return Cell(total, figure, entered, side=side) if found else Cell("")

    def citation(self, code: str) -> str:
        source = self.result["sources"][code]
        return f"{source['source']} ({source['period']})" if source["period"] else source["source"]

    @cached_property
    def _changed(self) -> dict[str, str]:
        """The labels of the entries that differ from their defaults, by path. A member's has the territory's."""
        changed = {
            split_member(entry["input"])[1]: entry["label"]
            for entry in self.result["entered"]
            if entry["default"] is None
            or not isclose(entry["value"], entry["default"], abs_tol=1e-6)
        }
        chosen = (name for name in ("soil_zone", "greco") if self.result["assumptions"][name])
        return changed | {name: str(Settings.model_fields[name].title) for name in chosen}

    def movers(self, *figures: Figure) -> list[str]:
        """The labels of the user's entries without which these figures would differ."""
        return [self._changed[path] for path in self.moving_paths(*figures)]

    def moving_paths(self, *figures: Figure) -> list[str]:
        if not self._changed:
            return []
        paths = set()
        for figure in figures:
            for line in self.lines(figure):
                for term, other in permutations((line["quantity"], line["coefficient"])):
                    if other["value"] != 0:
                        paths |= {
                            term["input"],
                            *term.get("moved_by", term.get("derived_from", ())),
                        }
            paths |= set(self._zeroed(figure))
        return [path for path in self._changed if path in paths]

    def _zeroed(self, figure: Figure) -> Iterator[str]:
        """The entries that could have set one of a figure's changes to 0, which leaves no line."""
        if figure.account == "flow" and (
            figure.part == "conversion" or figure.part not in FLOW_KINDS
        ):
            for target in SCOPES[figure.scope][1]:
                yield from (f"changes_ha_per_year.{origin}.{target}" for origin in land.KEYS)
                if target in land.MEMBERS["artificial"]:
                    yield "land_take_ha_per_year"

    def sources(self, *figures: Figure) -> str:
        lines = [line for figure in figures for line in self.lines(figure) if line["value"] != 0]
        codes = {term["source"]: None for term in terms_of(lines) if term["source"] != USER}
        cited = list(dict.fromkeys(map(self.citation, codes)))
        paths = self.moving_paths(*figures)
        for setting in (setting for setting in self._estimates if setting in paths):
            cited.append(self._estimates[setting])
            if local_data.is_all_our_estimate(self.result, setting):
                paths.remove(setting)
        if paths:
            named = [_within_sentence(self._changed[path]) for path in paths]
            cited.append(f"saisies de l’utilisateur : {listing(named, most=8)}")
        return " ; ".join(cited)

    def rests_on_entries_alone(self, figure: Figure) -> bool:
        """Whether the user changed a figure, and no published area or volume is left in it."""
        counted = [line["quantity"] for line in self.lines(figure) if line["quantity"]["value"]]
        return bool(self.movers(figure)) and all(t["source"] in (USER, ASSUMED) for t in counted)

    def period(self, figure: Figure, default: str) -> str:
        """The years that a figure's data describe, as the deposit form asks."""
        if not (paths := self.moving_paths(figure)):
            return default
        own = self.words.own_data
        if all(local_data.is_all_our_estimate(self.result, path) for path in paths):
            own = "estimation d’aldo-web"
        if typed := list(
            dict.fromkeys(filter(None, (local_data.period(self.result, p) for p in paths)))
        ):
            own = f"{', '.join(typed)} ({own})"
        return own if self.rests_on_entries_alone(figure) else listing([default, own])


def terms_of(lines: Iterable[Line], side: str = "") -> list[Term]:
    if side:
        return [line["quantity"] if side == "quantity" else line["coefficient"] for line in lines]
    return [term for line in lines for term in (line["quantity"], line["coefficient"])]
