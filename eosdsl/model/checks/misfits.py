"""Hidden rules that the language cannot express, and so would mislead a learner."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

from eosdsl.model.agility import FRAMES
from eosdsl.model.checks.angle_fit import angle_misfit
from eosdsl.model.checks.near_pairs import lanes_of
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.model.instance import Instance
from eosdsl.model.rules import (
    AngleGap,
    Capacity,
    ForbidTemplate,
    Form,
    Gap,
    NoOverlap,
    QualifiedGap,
    Quota,
    QuotaTemplate,
    Refusal,
    Rule,
    SepTemplate,
    SlewGap,
    Template,
)
from eosdsl.model.rules.arguments import on_text
from eosdsl.model.scalars import name_text
from eosdsl.model.window import Span


def misfits(instance: Instance) -> list[str]:
    """A sentence for each way in which the hidden block leaves the language that is assumed."""
    language = _Templates(instance)
    found: list[str] = []
    by_angle: dict[str | None, list[Form]] = {lane: [] for lane in instance.lanes}
    for rule in dict.fromkeys(instance.hidden or ()):
        if isinstance(rule, NoOverlap):  # no query breaks it
            continue
        uncovered = [
            (_as_on_lane(form, lane, instance), lane)
            for form in rule.forms()
            for lane in lanes_of(form, instance)
            if not (language.fits_plainly(form, lane) or language.fits_one_satellite(form, lane))
        ]
        if rule.forms() and all(language.fits_by_angle(form, lane) for form, lane in uncovered):
            for form, lane in uncovered:
                by_angle[lane].append(form)
        elif not language.fits_whole(rule):
            found.append(f"the hidden rule {rule_text(rule)} fits no template")
    for design in instance.designs:
        templates = [one for one in language.by_angle if any(map(one.applies_on, design))]
        forms = {lane: by_angle[lane] for lane in design}
        found += filter(None, [angle_misfit(instance, forms, templates)])
    return [*found, *_unshared(instance, language)]


def _as_on_lane(form: Form, lane: str | None, instance: Instance) -> Form:
    """A slew without its first turn from nadir, if there is always time for that."""
    if isinstance(form, SlewGap) and form.agility.from_nadir:
        table = instance.table
        if not table.slews(table.lane_numbers[lane], form.agility).too_early.any():
            return form._replace(agility=form.agility._replace(from_nadir=False))
    return form


class _Templates:
    """The templates, indexed by the tasks that they name."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.by_angle: list[SepTemplate] = []
        self._plain: dict[frozenset[str], list[Template]] = defaultdict(list)
        for template in instance.assumed_language:
            if isinstance(template, SepTemplate) and template.by_angle:
                self.by_angle.append(template)
            else:
                self._plain[frozenset(template.task_names())].append(template)
        everyone = self._plain[frozenset()]
        self._quotas = [one for one in everyone if isinstance(one, QuotaTemplate)]
        self._is_open = any(isinstance(one, ForbidTemplate) for one in everyone)
        self._lengths = set(instance.durations.tolist())
        self._angles_vary = any(
            len({(a.satellite, a.angle) for a in task.accesses})
            > len({a.satellite for a in task.accesses})
            or any(a.pitch and a.pitch[0] != a.pitch[1] for a in task.accesses)
            for task in instance.tasks
        )

    def _naming(self, names: tuple[str, ...]) -> Iterable[Template]:
        keys = {frozenset(), frozenset(names), *(frozenset([name]) for name in names)}
        return (template for key in keys for template in self._plain.get(key, ()))

    def fits_whole(self, rule: Rule) -> bool:
        """Whether on each of its satellites some template admits the rule, whatever its forms."""
        instance, templates = self._instance, self._naming(rule.task_names())
        admitting = [template for template in templates if template.admits_rule(rule, instance)]
        lanes = _lanes_at_stake(rule, instance)
        return all(any(template.applies_on(lane) for template in admitting) for lane in lanes)

    def fits_by_angle(self, form: Form, lane: str | None) -> bool:
        """Whether a template that goes by angle may admit the form on this lane."""
        return any(t.applies_on(lane) and t.admits(form) for t in self.by_angle)

    def fits_one_satellite(self, form: Form, lane: str | None) -> bool:
        """Whether it fits a template whose rules the satellites of a design need not share."""
        if self._is_open:
            return True
        widest = self._as_quota(form) if self._quotas else None
        return widest is not None and any(
            one.applies_on(lane) and one.admits_rule(widest, self._instance) for one in self._quotas
        )

    def _as_quota(self, form: Form) -> Quota | None:
        """If the form is a set of quotas: one with their limit, and with all their slots."""
        always = 1, self._instance.horizon
        match form:
            case Capacity(limit):
                return Quota(limit, Span(*always))
            # With unequal images, a separation depends on which comes first.
            case Gap(()) if len(self._lengths) <= 1:
                return Quota(1, Span(*always))
            case QualifiedGap((), _, (), during) if len(self._lengths) <= 1:
                return Quota(1, Span(*(during or always)))
        return None

    def fits_plainly(self, form: Form, lane: str | None) -> bool:
        """Whether the other templates admit the form on this lane, whole or pair by pair."""
        if isinstance(form, AngleGap) and self._angles_vary and form.angle:
            return False  # a pair would need more than its one separation
        if isinstance(form, QualifiedGap) and not (form.during or self._angles_vary):
            is_steady = not any(measure in FRAMES for measure, _ in form.angles)
            form = Gap(form.tasks, form.slots) if is_steady else form
        named = form.tasks if isinstance(form, Gap) else ()
        if any(one.applies_on(lane) and one.admits(form) for one in self._naming(named)):
            return True
        if not isinstance(form, Gap) or len(named) == 2:
            return False
        return all(self.fits_plainly(Gap(pair, form.slots), lane) for pair in self._pairs(named))

    def _pairs(self, named: tuple[str, ...]) -> Iterator[tuple[str, str]]:
        """The pairs that a separation with a wildcard stands for."""
        others = (task.name for task in self._instance.tasks if task.name not in named)
        return ((named[0], other) for other in others) if named else combinations(others, 2)

    def lanes_that_share(self, rule: Rule) -> Iterator[str | None]:
        """Those of the rule's lanes from which a learner would carry it to a whole design."""
        if isinstance(rule, Refusal) and not self._is_open:
            yield from _lanes_at_stake(rule, self._instance)
        for form in rule.forms():
            lanes = lanes_of(form, self._instance)
            yield from (lane for lane in lanes if not self.fits_one_satellite(form, lane))


def _lanes_at_stake(rule: Rule, instance: Instance) -> list[str | None]:
    """The rule's lanes; for a refusal, just those that see its task."""
    lanes = rule.satellite_names() or instance.lanes
    return [lane for lane in lanes if _could_bind(rule, lane, instance)]


def _could_bind(rule: Rule, lane: str | None, instance: Instance) -> bool:
    if not isinstance(rule, Refusal):
        return True
    return any(access.satellite == lane for access in instance.task(rule.task).accesses)


def _unshared(instance: Instance, language: _Templates) -> Iterator[str]:
    """Rules that hold on some satellites of a design and not on the rest."""
    holds_on: dict[str, set[str | None]] = defaultdict(set)
    shared_from: dict[str, tuple[Rule, set[str | None]]] = {}
    designs = [design for design in instance.designs if len(design) > 1]
    for rule in instance.hidden or () if designs else ():
        text = str(rule).removesuffix(on_text(rule.satellite_names()))
        own = [lane for form in rule.forms() for lane in lanes_of(form, instance)]
        holds_on[text].update(own or rule.satellite_names() or instance.lanes)
        shared_from.setdefault(text, (rule, set()))[1].update(language.lanes_that_share(rule))
    for text, (rule, lanes) in shared_from.items():
        for design in (design for design in designs if lanes.intersection(design)):
            lacking = (lane for lane in design if lane not in holds_on[text])
            for lane in [lane for lane in lacking if _could_bind(rule, lane, instance)][:1]:
                name = name_text(str(lane))
                yield (
                    f"the hidden rule {text} holds on a satellite of the same design as"
                    f" {name}, but not on {name}"
                )
