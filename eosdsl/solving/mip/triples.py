"""Forbidden triples merged into maximal sets of which at most two can be chosen."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from eosdsl.solving.clock import Clock


def merged_triples(
    triples: list[list[int]], adjacent: list[int], clock: Clock
) -> Iterator[list[int]]:
    """Sets that cover the triples with no conflict. Any three of a set are a triple or hold one."""
    thirds: dict[tuple[int, int], int] = defaultdict(int)
    for a, b, c in map(sorted, triples):
        thirds[a, b] |= 1 << c
        thirds[a, c] |= 1 << b
        thirds[b, c] |= 1 << a
    uncovered = dict(thirds)
    for a, b, c in map(sorted, triples):
        has_conflict = adjacent[a] >> b & 1 or (adjacent[a] | adjacent[b]) >> c & 1
        if uncovered[a, b] >> c & 1 and not has_conflict:
            clock.check()
            members = _grow([a, b, c], adjacent, thirds, uncovered)
            outside = ~sum(1 << member for member in members)
            for pair in combinations(sorted(members), 2):
                if pair in uncovered:
                    uncovered[pair] &= outside
            yield members


def _grow(
    waiting: list[int],
    adjacent: list[int],
    thirds: dict[tuple[int, int], int],
    uncovered: dict[tuple[int, int], int],
) -> list[int]:
    members: list[int] = []
    candidates, useful, first = (1 << len(adjacent)) - 1, 0, len(waiting)
    while len(members) < first or candidates:
        if len(members) < first:
            member = waiting[len(members)]
        else:
            member = (candidates & useful or candidates).bit_length() - 1
        candidates &= ~(1 << member)
        for other in members:
            if not adjacent[member] >> other & 1:
                pair = min(member, other), max(member, other)
                candidates &= thirds.get(pair, 0) | adjacent[member] | adjacent[other]
                useful |= uncovered.get(pair, 0)
        members.append(member)
    return members
