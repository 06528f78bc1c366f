"""How many rules the language admits, counted without listing them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from math import comb

from eosdsl.model.instance import Instance
from eosdsl.model.rules import CapTemplate, SepTemplate, Template


def basis_size(instance: Instance) -> int:
    """The candidates before any pruning, with `*` bounded by the horizon and the task count.

    A rule that fits two templates counts once, and so do the satellites of one design.
    """
    total = 0
    for lanes in instance.designs:
        templates = [t for t in instance.language if any(map(t.applies_on, lanes))]
        total += _separations(instance, templates) + _capacities(instance, templates)
    return total


def _separations(instance: Instance, templates: Sequence[Template]) -> int:
    """The number of pairs with a gap that some template admits."""
    named: dict[frozenset[str], set[range]] = defaultdict(set)
    for template in templates:
        if isinstance(template, SepTemplate):
            named[frozenset(template.task_names())].add(template.gaps.up_to(instance.horizon))
    everyone = named[frozenset()]
    own = {
        t.name: frozenset(everyone | named.get(frozenset([t.name]), set())) for t in instance.tasks
    }
    # Tasks with the same gaps are alike, so whole classes of pairs are counted at once.
    classes = Counter(own.values())
    total = sum(comb(size, 2) * _covered(gaps) for gaps, size in classes.items())
    total += sum(classes[a] * classes[b] * _covered(a | b) for a, b in combinations(classes, 2))
    for names, gaps in named.items():
        if len(names) == 2:
            counted = frozenset().union(*(own[name] for name in names))
            total += _covered(counted | gaps) - _covered(counted)
    return total


def _capacities(instance: Instance, templates: Sequence[Template]) -> int:
    """The area of a union of rectangles, taken in strips of limits."""
    boxes = {
        (template.limits.up_to(len(instance.tasks)), template.widths.up_to(instance.horizon))
        for template in templates
        if isinstance(template, CapTemplate)
    }
    edges = sorted({edge for limits, _ in boxes for edge in (limits.start, limits.stop)})
    return sum(
        (high - low) * _covered(widths for limits, widths in boxes if low in limits)
        for low, high in pairwise(edges)
    )


def _covered(ranges: Iterable[range]) -> int:
    """The size of a union of ranges."""
    total = reached = 0
    for values in sorted(filter(None, ranges), key=lambda values: values.start):
        total += max(values.stop - max(values.start, reached), 0)
        reached = max(reached, values.stop)
    return total
