"""The text that `str` gives each of many rules, spelt here for the two kinds that are many."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from eosdsl.model.bulk.memos import Memo
from eosdsl.model.bulk.objects import BATCH
from eosdsl.model.bulk.pairwise import mappings_of
from eosdsl.model.rules import Clause, Forbid, Sep, on_text
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Placement


def rule_texts(clauses: Sequence[Clause]) -> Iterator[str]:
    """The same as `str` of each."""
    batches = (clauses[start : start + BATCH] for start in range(0, len(clauses), BATCH))
    return chain.from_iterable(map(_Speller().texts, batches))


class _Speller:
    """Spells each name and number once."""

    def __init__(self) -> None:
        self._names = Memo(name_text)
        self._gaps = Memo[int, str](", {})".format)
        self._on = Memo(on_text)

    def texts(self, clauses: Sequence[Any]) -> list[str]:
        kinds = set(map(type, clauses))
        if len(kinds) == 1:
            by_kind: dict[type, Callable[[Any], list[str]]] = {
                Sep: self._seps,
                Forbid: self._forbids,
            }
            spell = by_kind.get(kinds.pop())
            return spell(clauses) if spell else list(map(str, clauses))
        texts = {kind: iter(self.texts([c for c in clauses if type(c) is kind])) for kind in kinds}
        return list(map(next, map(texts.__getitem__, map(type, clauses))))

    def _seps(self, rules: Sequence[Sep]) -> list[str]:
        names, gaps, on = self._names, self._gaps, self._on
        return [
            f"sep({names[rule.first]}, {names[rule.second]}{gaps[rule.gap]}{on[rule.satellites]}"
            if rule.satellites
            else f"sep({names[rule.first]}, {names[rule.second]}{gaps[rule.gap]}"
            for rule in rules
        ]

    def _forbids(self, rules: Sequence[Forbid]) -> list[str]:
        names, texts = self._names, []
        for places in mappings_of(rules):
            if len(places) == 2:  # the commonest case, in one step
                one, other = places
                here, there = places[one], places[other]
                if type(here) is type(there) is int:
                    texts.append(f"forbid({names[one]} at {here}, {names[other]} at {there})")
                    continue
            text, before = "", "forbid("
            for name in places:
                place = places[name]
                if type(place) is not int and isinstance(place, Placement):  # the first is faster
                    text = (
                        f"{text}{before}{names[name]} at {place.slot} on {names[place.satellite]}"
                    )
                else:
                    text = f"{text}{before}{names[name]} at {place}"
                before = ", "
            texts.append(text + ")")
        return texts
