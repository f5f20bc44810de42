"""Finds territories by name, SIREN or commune, however the words are typed."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from inventory.engine.french import fold

_SHORT = {"st": "saint", "ste": "sainte", "sts": "saints", "stes": "saintes"}
_KINDS = re.compile(r"^communaute (de communes|d agglomeration|d agglo|urbaine) (?=.)")
_START = 3  # letters by which words are indexed
_ARTICLES = frozenset(("de", "du", "des", "d", "la", "le", "les", "l", "et"))


class Match(NamedTuple):
    code: str
    commune: str | None  # the commune that matched, with its département
    certain: bool = True  # False for a commune whose EPCI is not in the edition

    @property
    def reason(self) -> str | None:
        return (
            self.commune and f"{'Comprend' if self.certain else 'Peut comprendre'} {self.commune}"
        )


def joined_digits(query: str) -> str:
    """A query without the spaces and dots between its digits, since a SIREN is often written in groups."""
    return re.sub(r"(?<=\d)[\s.]+(?=\d)", "", query[:200])


def words_of(text: str) -> list[str]:
    return [_SHORT.get(word, word) for word in _KINDS.sub("", fold(text)).split()]


class WordIndex:
    """Each text is " name| code": a word starts after a space, so one substring test finds it."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts
        self.by_start: dict[str, array[int]] = defaultdict(partial(array, "I"))
        for position, text in enumerate(texts):
            for start in {word[:_START] for word in text.replace("|", "").split()}:
                self.by_start[start].append(position)

    def holding(self, words: list[str]) -> list[int]:
        meaningful = {word for word in words if word not in _ARTICLES} or set(words)
        if not meaningful:
            return []
        starts = [
            self.by_start.get(word[:_START], ()) for word in meaningful if len(word) >= _START
        ]
        found = list(min(starts, key=len, default=range(len(self.texts))))
        for word in (f" {word}" for word in meaningful):
            found = [position for position in found if word in self.texts[position]]
        return found


class SearchIndex:
    """The search of an edition whose units are EPCIs. `communes.search` has the other."""

    def __init__(
        self,
        territories: list[tuple[str, str, str, int]],
        communes: Iterable[tuple[str, str, str, str | None]],
    ) -> None:
        self.population = {code: population for code, _, _, population in territories}
        self.names = [
            Match(code, None) for code, *_ in sorted(territories, key=lambda t: fold(t[1]))
        ]
        self.texts = [f" {' '.join(words_of(name))}| {code}" for code, name, *_ in territories]
        self.matches = [Match(code, None) for code, *_ in territories]
        orphans: dict[str, list[tuple[str, str]]] = defaultdict(list)
        peopled = set()
        for insee, name, department, code in communes:
            entry = f" {' '.join(words_of(name))}| {insee.lower()}", f"{name} ({department})"
            if code:
                self._add(*entry, code, certain=True)
                peopled.add(code)
            else:
                orphans[department].append(entry)
        # A commune with no territory can only belong to a territory with no commune.
        for code, _, department, _ in territories:
            for entry in orphans[department] if code not in peopled else ():
                self._add(*entry, code, certain=False)
        self.index = WordIndex(self.texts)

    def _add(self, text: str, commune: str, code: str, *, certain: bool) -> None:
        self.texts.append(text)
        self.matches.append(Match(code, commune, certain))

    def search(self, query: str) -> list[Match]:
        """The matches, best first, each territory once. An empty query lists them all."""
        if not query.strip():
            return self.names
        query = joined_digits(query)
        words = words_of(query)
        best: dict[str, tuple[tuple[int, int], Match]] = {}
        phrase = " " + " ".join(words)
        for position in self.index.holding(words) or self.index.holding(fold(query).split()):
            match = self.matches[position]
            rank = _rank(self.texts[position], phrase, match), -self.population[match.code]
            if match.code not in best or rank < best[match.code][0]:
                best[match.code] = rank, match
        return [match for _, match in sorted(best.values(), key=lambda found: found[0])]


def _rank(text: str, phrase: str, match: Match) -> int:
    name, _, code = text.partition("|")
    if phrase in (name, code):
        return 0 if match.commune is None else 1
    if match.commune is None:
        return 2 if phrase in name else 3
    return 4 if name.startswith(phrase) else 5
