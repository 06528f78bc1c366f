"""Hidden rules that the language cannot express, and so would mislead a learner."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from eosdsl.model.checks.angle_fit import angle_misfit, lanes_of
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.model.instance import Instance
from eosdsl.model.rules import AngleGap, Form, Gap, NoOverlap, Template
from eosdsl.model.rules.arguments import on_text
from eosdsl.model.scalars import name_text


def misfits(instance: Instance) -> list[str]:
    """A sentence for each way in which the hidden block leaves the language."""
    language = _Templates(instance)
    found: list[str] = []
    by_angle: dict[str | None, list[Form]] = {lane: [] for lane in instance.lanes}
    for rule in dict.fromkeys(instance.hidden or ()):
        if isinstance(rule, NoOverlap):  # no query breaks it
            continue
        uncovered = [
            (form, lane)
            for form in rule.forms()
            for lane in lanes_of(form, instance)
            if not language.fits_plainly(form, lane)
        ]
        if rule.forms() and all(language.fits_by_angle(form, lane) for form, lane in uncovered):
            for form, lane in uncovered:
                by_angle[lane].append(form)
        else:
            found.append(f"the hidden rule {rule_text(rule)} fits no template")
    for design in instance.designs:
        found += filter(None, [angle_misfit(instance, {lane: by_angle[lane] for lane in design})])
    return [*found, *_unshared(instance)]


class _Templates:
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

    def fits_by_angle(self, form: Form, lane: str | None) -> bool:
        """Whether a template that goes by angle admits the form on this lane."""
        return any(t.applies_on(lane) and t.admits(form) for t in self._by_angle)

    def fits_plainly(self, form: Form, lane: str | None) -> bool:
        """Whether the other templates admit the form on this lane, whole or pair by pair."""
        if isinstance(form, AngleGap) and self._angles_vary and form.angle:
            return False  # a pair would need more than its one separation
        named = form.tasks if isinstance(form, Gap) else ()
        keys = {frozenset(), frozenset(named), *(frozenset([name]) for name in named)}
        templates = (template for key in keys for template in self._plain.get(key, ()))
        if any(template.applies_on(lane) and template.admits(form) for template in templates):
            return True
        if not isinstance(form, Gap) or len(named) == 2:
            return False
        return all(self.fits_plainly(Gap(pair, form.slots), lane) for pair in self._pairs(named))

    def _pairs(self, named: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """The pairs that a separation with a wildcard stands for."""
        others = (task.name for task in self._tasks if task.name not in named)
        return ((named[0], other) for other in others) if named else combinations(others, 2)


def _unshared(instance: Instance) -> Iterator[str]:
    """Rules that hold on some satellites of a design and not on the rest."""
    holds_on: dict[str, set[str | None]] = defaultdict(set)
    designs = [design for design in instance.designs if len(design) > 1]
    for rule in instance.hidden or () if designs else ():
        for form in rule.forms():
            text = str(rule).removesuffix(on_text(rule.satellite_names()))
            holds_on[text].update(lanes_of(form, instance))
    for text, lanes in holds_on.items():
        for design in designs:
            lacking = [name_text(str(lane)) for lane in design if lane not in lanes]
            if 0 < len(lacking) < len(design):
                yield (
                    f"the hidden rule {text} holds on a satellite of the same design as"
                    f" {lacking[0]}, but not on {lacking[0]}"
                )
