"""How many rules the language admits, counted without listing them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from math import comb

from eosdsl.model.instance import Instance
from eosdsl.model.rules import (
    CapTemplate,
    ForbidTemplate,
    QuotaTemplate,
    RefusalTemplate,
    SepTemplate,
    Template,
)
from eosdsl.model.scalars import ANY


def basis_size(instance: Instance) -> int | None:
    """The candidates before any pruning, with `*` bounded by the horizon and the task count.

    A rule that fits two templates counts once, and so do the satellites of one design, except for
    their quotas. It is None under `forbid(*, *)`, which admits every set of placements.
    """
    language, total = instance.assumed_language, 0
    if any(isinstance(template, ForbidTemplate) for template in language):
        return None
    for lanes in instance.designs:
        templates = [t for t in language if any(map(t.applies_on, lanes))]
        total += _separations(instance, templates) + _capacities(instance, templates)
        total += _refusals(instance, templates)
        total += sum(
            _quotas(instance, [t for t in templates if t.applies_on(lane)]) for lane in lanes
        )
    return total


def _refusals(instance: Instance, templates: Sequence[Template]) -> int:
    named = {template.task for template in templates if isinstance(template, RefusalTemplate)}
    return len(instance.tasks) if ANY in named else len(named)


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
    boxes = {
        (template.limits.up_to(len(instance.tasks)), template.widths.up_to(instance.horizon))
        for template in templates
        if isinstance(template, CapTemplate)
    }
    return _in_strips(boxes, _covered)


def _quotas(instance: Instance, templates: Sequence[Template]) -> int:
    boxes = {
        (template.limits.up_to(len(instance.tasks)), template.slots.up_to(instance.horizon))
        for template in templates
        if isinstance(template, QuotaTemplate)
    }
    return _in_strips(boxes, _stretches)


def _in_strips(boxes: set[tuple[range, range]], count: Callable[[Iterable[range]], int]) -> int:
    """The sum, over all limits, of the count for the ranges that go with that limit."""
    edges = sorted({edge for limits, _ in boxes for edge in (limits.start, limits.stop)})
    return sum(
        (high - low) * count(values for limits, values in boxes if low in limits)
        for low, high in pairwise(edges)
    )


def _stretches(ranges: Iterable[range]) -> int:
    """How many stretches of slots lie within one of these ranges."""
    total = reached = 0
    for slots in sorted(filter(None, ranges), key=lambda slots: slots.start):
        if slots.stop > reached:
            total += comb(len(slots) + 1, 2) - comb(max(reached - slots.start, 0) + 1, 2)
            reached = slots.stop
    return total


def _covered(ranges: Iterable[range]) -> int:
    """The size of a union of ranges."""
    total = reached = 0
    for values in sorted(filter(None, ranges), key=lambda values: values.start):
        total += max(values.stop - max(values.start, reached), 0)
        reached = max(reached, values.stop)
    return total
