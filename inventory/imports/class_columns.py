"""Second step, for tables and maps alike: which columns name the classes. If several could, it asks."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import combinations, permutations, product
from typing import Any, NamedTuple

from inventory.engine.french import listing
from inventory.engine.questions import Question
from inventory.engine.validation import quote

from . import _hints, headers, labels, nomenclatures
from .columns import Column
from .headers import says
from .options import ROLES, WHOLE_FILE_CLASSES, Options

Group = tuple[Column, ...]  # one column or, for OCS GE, its cover and its use
_USUAL_LAYERS = (
    "vineyard",
    "orchard",
    "cropland",
    "grassland",
    "forest",
    "wetland",
    "built",
    "hedgerows",
)
WRONG_KIND = (
    "Ce fichier décrit des changements d’occupation, pas des surfaces : importez-le comme tel."
)
_AS_CHANGES = {"Le lire comme des changements": {"read_as": "changes"}}
_AS_AREAS = {"Le lire comme des surfaces": {"read_as": "areas"}}
_AS_LAND_TAKE = {"Ce sont des terrains artificialisés": {"read_as": "land_take"}}


class Evidence(IntEnum):
    """How sure it is that a column names classes. A code wins over a word."""

    NUMBERS = 0
    WORDS = 1
    HEADER = 2
    KNOWN_NAMES = 3
    KNOWN_CODES = 4
    MAPPED = 5  # the user has given its values their classes


class Ends(NamedTuple):
    origin: Group
    target: Group  # empty where `origin` holds both, as in "Cultures → Vignes"
    is_order_assumed: bool = False


def changes_instead() -> Question:
    return Question("file", WRONG_KIND, _AS_CHANGES)


def areas_instead() -> Question:
    message = (
        "Ce fichier décrit des surfaces, pas des changements : importez-le comme tel. Des changements "
        "demandent deux occupations par ligne, ou deux cartes d’un même produit."
    )
    return Question("file", message, _AS_AREAS)


def named(group: Group) -> str:
    return quote(" + ".join(column.name for column in group))


def _year(group: Group) -> int | None:
    return group[0].year


def _groups(columns: Sequence[Column]) -> list[Group]:
    """Each column alone, but for a cover and the use of the same date."""

    def date(column: Column) -> object:
        ends = headers.names_origin(column.heading), says(headers.TARGET, column.heading)
        return column.year, column.side, ends

    covers, uses = (
        [column for column in columns if column.mostly(re.compile(rf"(?i){start} ?\d").match)]
        for start in ("CS", "US")
    )
    pairs = [(c, u) for c, u in product(covers, uses) if date(c) == date(u)]
    paired = {column for pair in pairs for column in pair}
    return [*pairs, *((column,) for column in columns if column not in paired)]


class ClassColumns:
    """Picks among the columns that have no other role. `name` is the file's, which may hint at a class."""

    def __init__(
        self, columns: Sequence[Column], options: Options, *, is_map: bool, name: str = ""
    ) -> None:
        self._groups, self._options = _groups(columns), options
        self._is_map, self._name = is_map, name
        self._mapped = set(map(labels.identity, options.mapping))

    def meaning(self, text: str) -> set[str]:
        """The classes that a value may stand for; none if it is unknown."""
        if key := nomenclatures.class_of_code(text, self._options.nomenclature):
            return {key}
        known = labels.recognise(text)
        keys = {known[1]} if known else set(labels.family(text))
        return keys | {"built"} if any(key.startswith("artificial") for key in keys) else keys

    def contradict(self, one: str, other: str) -> bool:
        first, second = self.meaning(one), self.meaning(other)
        return bool(first and second and not first & second)

    def evidence(self, group: Group) -> Evidence:
        column, is_headed = group[0], says(headers.LABEL, group[0].heading)
        if len(group) == 1 and column.mostly(lambda text: labels.identity(text) in self._mapped):
            return Evidence.MAPPED
        if len(group) > 1:
            return Evidence.KNOWN_CODES
        if column.mostly(self.meaning) and (is_headed or any(len(v) > 1 for v in column.stated)):
            return (
                Evidence.KNOWN_NAMES
                if column.mostly(labels.is_named) and not column.mostly(labels.is_code)
                else Evidence.KNOWN_CODES
            )
        if is_headed:
            return Evidence.HEADER
        return Evidence.NUMBERS if column.is_numeric and not self._is_map else Evidence.WORDS

    def _is_dated(self, group: Group) -> bool:
        return bool(_year(group)) and (self._is_map or self.evidence(group) >= Evidence.HEADER)

    def rivals(self) -> list[Column]:
        """The columns that could name classes, beyond doubt or by their date."""
        return [
            column
            for group in self._groups
            if self.evidence(group) >= Evidence.KNOWN_NAMES or self._is_dated(group)
            for column in group
        ]

    def _way(self, **by_role: Group) -> dict[str, Any]:
        if self._is_map:
            return {"fields": ["+".join(c.name for c in group) for group in by_role.values()]}
        return {"roles": {c.name: role for role, group in by_role.items() for c in group}}

    def _question(self, message: str, ways: dict[str, dict[str, Any]]) -> Question:
        return Question("fields" if self._is_map else "roles", message, ways)

    def which(self, groups: Sequence[Group], fault: str = "") -> Question:
        ways = {f"Lire {named(group)}": self._way(label=group) for group in groups[:20]}
        what = "Plusieurs champs" if self._is_map else "Plusieurs colonnes"
        message = f"{what} peuvent donner la classe : {listing(list(map(named, groups)), 12)}."
        message += f"{fault} Indiquez où la lire."
        return self._question(message, ways)

    def _say_the_same(self, one: Group, other: Group) -> bool:
        pairs = set(zip(one[0].cells, other[0].cells, strict=True))
        if len(one) + len(other) > 2:
            return False
        if Evidence.KNOWN_NAMES <= self.evidence(one) <= Evidence.KNOWN_CODES:
            return not any(self.contradict(*pair) for pair in pairs)
        is_one_to_one = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})
        is_code_and_name = one[0].mostly(labels.is_code) != other[0].mostly(labels.is_code)
        return is_one_to_one and (is_code_and_name or all(a == b for a, b in pairs))

    def _best(self, groups: Sequence[Group]) -> list[Group]:
        """The group likeliest to name classes, or several if they would not give the same classes."""
        most = max(map(self.evidence, groups), default=None)
        best = [group for group in groups if self.evidence(group) == most]
        if most is not None and most <= Evidence.HEADER:
            best = [group for group in best if len(set(group[0].stated)) > 1] or best
        wants_codes = self._options.nomenclature in nomenclatures.STANDARD

        def preference(group: Group) -> tuple[bool, bool, int]:
            column = group[0]
            known = sum(bool(labels.recognise(text)) for text in column.stated)
            return (
                column.mostly(labels.is_code) != wants_codes,
                column.mostly(labels.family),
                -known,
            )

        first = min(best, key=preference, default=None)
        if first and all(group is first or self._say_the_same(first, group) for group in best):
            return [self._in_words(first, groups) if most == Evidence.HEADER else first]
        return best

    def _in_words(self, codes: Group, groups: Sequence[Group]) -> Group:
        """The column of names to read instead of unknown `codes`, which suggest nothing, as in BD Forêt."""
        if self._options.nomenclature in nomenclatures.STANDARD or self._options.mapping:
            return codes
        named = (g for g in groups if g[0].mostly(_hints.evoked) and self._say_the_same(codes, g))
        return next(named, codes) if codes[0].mostly(labels.is_code) else codes

    def at_one_date(self, year: int | None = None) -> Group:
        """The columns that name classes at a single date. `year` is the map's, if the user has given it."""
        groups = [group for group in self._groups if year and _year(group) == year] or self._groups
        origins, targets = self._by_words(groups)
        if origins and targets:
            question = changes_instead()
            if self._is_map:
                question.choices |= self.which([*targets, *origins]).choices
            raise question
        dated = [group for group in groups if self._is_dated(group)]
        if len(years := sorted({_year(group) or 0 for group in dated}, reverse=True)) > 1:
            ways = {}
            for date in years:
                best = self._best([group for group in dated if _year(group) == date])
                for group in best:
                    which = f", {named(group)}" if best[1:] else ""
                    ways[f"Lire l’occupation de {date}{which}"] = self._way(label=group)
            message = (
                f"Le fichier donne l’occupation à plusieurs dates ({listing(list(map(named, dated)))}). "
                "Indiquez laquelle lire, ou importez-le comme des changements."
            )
            raise self._question(message, ways | _AS_CHANGES)
        best = self._best(groups)
        is_guess = not best or self.evidence(best[0]) < Evidence.HEADER
        if len(best) == 1 and not (is_guess and self._is_map and _hints.evoked(self._name)):
            return best[0]
        raise self._which_class(best) if is_guess else self.which(best)

    def _which_class(self, groups: Sequence[Group]) -> Question:
        hinted = _hints.evoked(self._name)
        keys = dict.fromkeys([*hinted, *_USUAL_LAYERS])
        ways = {f"Tout est : {WHOLE_FILE_CLASSES[key]}": {"land_class": key} for key in keys}
        message = (
            "Rien ne dit la classe de ces surfaces. Si elles sont toutes d’une même classe, indiquez-la. "
            "Sinon, ajoutez une colonne de classes, ou partez du modèle."
        )
        if not groups:
            return Question("land_class", message, ways)
        question = self.which(groups)
        question.choices = ways | question.choices if hinted else question.choices | ways
        return question

    def _by_words(self, groups: Sequence[Group]) -> tuple[list[Group], list[Group]]:
        def saying(words: str) -> list[Group]:
            return [group for group in groups if says(words, group[0].heading)]

        origins = [group for group in groups if headers.names_origin(group[0].heading)]
        targets, present = saying(headers.TARGET), saying(headers.PRESENT)
        later = [group for group in targets if group not in present]
        return (present, later) if later and present and not origins else (origins, targets)

    def at_two_dates(self, origin: Group = (), target: Group = ()) -> Ends:
        """The columns that name the origin and the target of changes. Either is given if the user chose it."""
        origins, targets = self._by_words(self._groups)
        if origin or target:
            origins, targets = [origin] if origin else origins, [target] if target else targets
            return self._one_of(origins or self._groups, targets or self._groups)
        if origins and targets:
            return self._one_of(origins, targets)
        years = sorted({year for group in self._groups if (year := _year(group))})
        by_year = [self._best([g for g in self._groups if _year(g) == year]) for year in years]
        if len(years) > 1:
            return self._only(
                [pair for both in combinations(by_year, 2) for pair in product(*both)]
            )
        if paired := [group for group in self._groups if group[0].mostly(labels.split_pair)]:
            return Ends(paired[0], ())
        for least in (Evidence.KNOWN_NAMES, Evidence.WORDS, Evidence.NUMBERS):
            likely = [group for group in self._groups if self.evidence(group) >= least]
            if len(likely) == 2 and not self._is_map:
                return Ends(likely[0], likely[1], is_order_assumed=True)
            if len(likely) > 1:
                return self._only(list(permutations(likely, 2)))
        question = areas_instead()
        question.choices = question.choices | _AS_LAND_TAKE
        raise question

    def of_two_maps(self, years: tuple[int | None, int | None]) -> Ends:
        """The fields of classes of two maps. The later may repeat the earlier's field, which would show no change."""
        sides = []
        for side, year in enumerate(years):
            own = [group for group in self._groups if group[0].side == side]
            own = [group for group in own if year and _year(group) == year] or own
            dates = {_year(group) for group in own if self._is_dated(group)}
            by_date = [
                g for date in dates for g in self._best([g for g in own if _year(g) == date])
            ]
            sides.append(by_date if len(dates) > 1 else self._best(own))
        pairs = list(product(*sides))
        forward = [(a, b) for a, b in pairs if 0 < (_year(a) or 0) < (_year(b) or 0)]
        if not pairs:
            raise self._question("Une des deux cartes n’a aucun champ de classes : ajoutez-le.", {})
        return self._only(
            sorted(forward, key=lambda pair: (_year(pair[0]), _year(pair[1]))) or pairs
        )

    def _one_of(self, origins: Sequence[Group], targets: Sequence[Group]) -> Ends:
        pairs = [(a, b) for a, b in product(self._best(origins), self._best(targets)) if a != b]
        return self._only(pairs)

    def _only(self, pairs: Sequence[tuple[Group, ...]]) -> Ends:
        if len(pairs) == 1:
            return Ends(pairs[0][0], pairs[0][1])
        ways = {
            f"Lire {named(a)} → {named(b)}": self._way(origin=a, target=b) for a, b in pairs[:20]
        }
        wanted = " et ".join(quote(ROLES[role]) for role in ("origin", "target"))
        raise self._question(f"Rien ne dit où lire {wanted} : indiquez-le.", ways)
