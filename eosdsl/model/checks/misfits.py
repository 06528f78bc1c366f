"""Hidden rules that the language cannot express, and so would mislead a learner."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from eosdsl.model.checks.angle_fit import angle_misfit
from eosdsl.model.instance import Instance
from eosdsl.model.rules import AngleSep, Cap, Rule, Sep
from eosdsl.model.scalars import name_text
from eosdsl.model.templates import Template


def misfits(instance: Instance) -> list[str]:
    """A sentence for each way in which the hidden block leaves the language."""
    language = _Language(instance)
    found: list[str] = []
    by_angle: dict[str | None, list[Rule]] = {lane: [] for lane in instance.lanes}
    for rule in dict.fromkeys(instance.hidden or ()):
        lanes = rule.satellite_names() or instance.lanes
        uncovered = [lane for lane in lanes if not language.fits_plainly(rule, lane)]
        if all(language.fits_by_angle(rule, lane) for lane in uncovered):
            for lane in uncovered:
                by_angle[lane].append(rule)
        else:
            found.append(f"the hidden rule {rule} fits no template")
    for design in instance.designs:
        found += filter(None, [angle_misfit(instance, {lane: by_angle[lane] for lane in design})])
    return [*found, *_unshared(instance)]


class _Language:
    """The templates, indexed by the tasks that they name."""

    def __init__(self, instance: Instance) -> None:
        self._tasks = instance.tasks
        self._by_angle = [template for template in instance.language if template.needs_angles()]
        self._plain: dict[frozenset[str], list[Template]] = defaultdict(list)
        for template in instance.language:
            if not template.needs_angles():
                self._plain[frozenset(template.task_names())].append(template)
        self._angles_vary = any(
            len({(a.satellite, a.angle) for a in task.accesses})
            > len({a.satellite for a in task.accesses})
            or any(a.pitch and a.pitch[0] != a.pitch[1] for a in task.accesses)
            for task in instance.tasks
        )

    def fits_by_angle(self, rule: Rule, lane: str | None) -> bool:
        return any(t.applies_on(lane) and t.admits(rule) for t in self._by_angle)

    def fits_plainly(self, rule: Rule, lane: str | None) -> bool:
        if isinstance(rule, AngleSep) and self._angles_vary and rule.angle:
            return False  # a pair would need more than its one separation
        named = rule.task_names()
        keys = {frozenset(), frozenset(named), *(frozenset([name]) for name in named)}
        templates = (template for key in keys for template in self._plain.get(key, ()))
        if any(template.applies_on(lane) and template.admits(rule) for template in templates):
            return True
        if not isinstance(rule, Sep) or len(named) == 2:
            return False
        return all(self.fits_plainly(Sep(*pair, rule.gap), lane) for pair in self._pairs(named))

    def _pairs(self, named: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """The pairs that a separation with a wildcard stands for."""
        others = (task.name for task in self._tasks if task.name not in named)
        return ((named[0], other) for other in others) if named else combinations(others, 2)


def _unshared(instance: Instance) -> Iterator[str]:
    """Rules that hold on some satellites of a design and not on the rest."""
    holds_on: dict[Rule, set[str | None]] = defaultdict(set)
    designs = [design for design in instance.designs if len(design) > 1]
    for rule in instance.hidden or () if designs else ():
        if isinstance(rule, Sep | AngleSep | Cap):
            holds_on[replace(rule, satellites=())].update(rule.satellites or instance.lanes)
    for rule, lanes in holds_on.items():
        for design in designs:
            lacking = [name_text(str(lane)) for lane in design if lane not in lanes]
            if 0 < len(lacking) < len(design):
                yield (
                    f"the hidden rule {rule} holds on a satellite of the same design as"
                    f" {lacking[0]}, but not on {lacking[0]}"
                )
