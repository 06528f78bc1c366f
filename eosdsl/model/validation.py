"""The checks that need a whole instance. Each error's subject is the part at fault."""

from collections.abc import Callable, Sequence
from typing import Any

from eosdsl.errors import InputError, suggest
from eosdsl.model import limits
from eosdsl.model.bulk.pairwise import BatchedRules, forbids_fit, seps_fit
from eosdsl.model.limits import check_limit
from eosdsl.model.rules import Clause, Forbid, Rule, Sep, Store, Template
from eosdsl.model.rules.compiling import check_forms
from eosdsl.model.scalars import name_text
from eosdsl.model.scenario import Scenario
from eosdsl.model.task import Satellite, Task

_BULK_CHECKS: dict[type, Callable[[Any, Scenario], bool]] = {Sep: seps_fit, Forbid: forbids_fit}
_MANY_RULES = 100  # fewer are checked faster one by one


def validate(
    scenario: Scenario,
    known: Sequence[Rule],
    hidden: Sequence[Rule],
    language: Sequence[Template],
    as_given: tuple[object, object],
) -> None:
    """Raise InputError at the first fault. `as_given` is what the two blocks were made from."""
    check_limit("the horizon", scenario.horizon, limits.MAX_HORIZON, subject="horizon")
    check_limit("the number of tasks", len(scenario.tasks), limits.MAX_TASKS)
    check_limit("the number of satellites", len(scenario.satellites), limits.MAX_SATELLITES)
    check_limit("the number of rules", sum(map(len, (known, hidden, language))), limits.MAX_RULES)
    _check_clock(scenario)
    _check_unique(scenario.satellites, "satellite")
    _check_unique(scenario.tasks, "task")
    for task in () if _tasks_fit(scenario) else scenario.tasks:
        _check_task(scenario, task)
    check_limit(
        "the number of slots in all windows", scenario.placement_count, limits.MAX_PLACEMENTS
    )
    known, hidden = (
        _in_doubt(scenario, known, as_given[0]),
        _in_doubt(scenario, hidden, as_given[1]),
    )
    rules = (*known, *hidden)
    for rule in rules:
        if not isinstance(rule, Rule):
            remedy = "Give it exact numbers, or move it to the language block."
            raise InputError(f"{rule} is not a rule", remedy, subject=rule)
    for rule in hidden:
        if not rule.is_prohibition:
            raise InputError(f"{rule} is hidden", "Move it to the known block.", subject=rule)
        if any(True for _ in rule.draws()):
            cause = f"{rule} is hidden, and draws on a store"
            raise InputError(cause, "Move it to the known block.", subject=rule)
    _check_draws(scenario, known)
    for clause in (*rules, *language):
        check_clause(scenario, clause)
    _check_angles(scenario, [c for c in (*rules, *language) if c.needs_angles()])


def _tasks_fit(scenario: Scenario) -> bool:
    """Whether `_check_task` would pass for each, found without wording an error for each."""
    satellites = {access.satellite for task in scenario.tasks for access in task.accesses}
    last = max([task.window.stretches[-1][1] for task in scenario.tasks], default=0)
    return (
        satellites.issubset(scenario.lanes)
        and last <= scenario.horizon
        and int(scenario.durations.max(initial=0)) <= limits.MAX_HORIZON
    )


def _in_doubt(scenario: Scenario, rules: Sequence[Any], given: object) -> Sequence[Rule]:
    """The rules to check one by one: all but those of a kind that passes in bulk."""
    if len(rules) < _MANY_RULES:
        return rules
    if isinstance(given, BatchedRules) and (unsure := given.unsure(scenario)) is not None:
        rules = unsure
    kinds = set(map(type, rules))
    for kind, fit in _BULK_CHECKS.items():
        if kinds == {kind}:
            return () if fit(rules, scenario) else rules
        if kind in kinds and fit([rule for rule in rules if type(rule) is kind], scenario):
            rules = [rule for rule in rules if type(rule) is not kind]
    return rules


def _check_draws(scenario: Scenario, known: Sequence[Rule]) -> None:
    """A slew draws on a resource that something else names, and only one rule says how much."""
    if not any(True for rule in known for _ in rule.draws()):
        return
    stored = {rule.resource for rule in known if isinstance(rule, Store)} | scenario.resources
    seen: set[tuple[str, str | None]] = set()
    for rule in known:
        for resource, _ in rule.draws():
            name = name_text(resource)
            keys = {(resource, lane) for lane in rule.satellite_names() or scenario.lanes}
            if resource not in stored:
                remedy = suggest(name, map(name_text, sorted(stored)))
                raise InputError(f"there is no store of {name}", remedy, subject=rule)
            if keys & seen:
                cause = f"two slew rules draw on {name} of one satellite"
                raise InputError(cause, "Keep one, or give each its own with 'on'.", subject=rule)
            seen |= keys


def _check_clock(scenario: Scenario) -> None:
    if scenario.slot_seconds is not None and scenario.slot_seconds <= 0:
        cause = f"a slot lasts {scenario.slot_seconds} seconds"
        raise InputError(cause, "Give a number above 0.", subject="slot")
    if scenario.start is not None and scenario.slot_seconds is None:
        remedy = "Give the length of a slot in seconds too, such as: slot 10"
        raise InputError("there is a start but no slot", remedy, subject="start")
    try:
        scenario.time_of(scenario.horizon + 1 + int(scenario.durations.max(initial=0)))
    except OverflowError:
        cause = "the horizon ends after the year 9999"
        raise InputError(cause, "Check the start and the slot.", subject="slot") from None


def _check_unique(parts: Sequence[Task | Satellite], kind: str) -> None:
    seen: set[str] = set()
    for part in parts:
        if part.name in seen:
            cause = f"{kind} {name_text(part.name)} is declared twice"
            raise InputError(cause, "Rename or remove one.", subject=part)
        seen.add(part.name)


def _check_task(scenario: Scenario, task: Task) -> None:
    label = f"task {name_text(task.name)}"
    if task.window.last > scenario.horizon:
        cause = f"the window of {label} ends at {task.window.last}, past the horizon"
        raise InputError(cause, f"Keep it within 1..{scenario.horizon}.", subject=task)
    check_limit(f"the duration of {label}", task.duration, limits.MAX_HORIZON, subject=task)
    for access in task.accesses:
        if access.satellite is not None:
            _check_satellite(scenario, access.satellite, task)
        elif len(scenario.lanes) > 1:
            remedy = f"Add one, such as: on {name_text(scenario.satellites[0].name)}"
            raise InputError(f"a window of {label} names no satellite", remedy, subject=task)


def _check_satellite(scenario: Scenario, name: str, subject: object) -> None:
    if name in scenario.lanes:
        return
    declared = [satellite.name for satellite in scenario.satellites]
    if name in declared:
        cause = f"{name_text(name)} is the only satellite"
        raise InputError(cause, "Leave out 'on'.", subject=subject)
    remedy = "Declare the satellites, or put a name with spaces in double quotes."
    if declared:
        remedy = suggest(name_text(name), map(name_text, declared))
    raise InputError(f"there is no satellite {name_text(name)}", remedy, subject=subject)


def check_clause(scenario: Scenario, clause: Clause) -> None:
    """Raise InputError unless all that the clause names exists."""
    try:
        for name in clause.task_names():
            scenario.task(name)
        for name in clause.satellite_names():
            _check_satellite(scenario, name, clause)
        clause.check(scenario)
        if isinstance(clause, Rule):
            check_forms(clause, scenario)
    except InputError as error:
        error.subject = clause
        raise


def _check_angles(scenario: Scenario, clauses: list[Clause]) -> None:
    """Every window needs an angle where these clauses apply, and all or none a pitch."""
    needed_on = {
        lane: clause for clause in clauses for lane in clause.satellite_names() or scenario.lanes
    }
    pitched = any(access.pitch for task in scenario.tasks for access in task.accesses)
    for task in scenario.tasks:
        for access in task.accesses:
            if access.angle is None and access.satellite in needed_on:
                clause = needed_on[access.satellite]
                cause = f"task {name_text(task.name)} has no angle, which {clause} needs"
                raise InputError(cause, "Add one to each window, such as: angle 12.5", subject=task)
            if pitched and access.angle is not None and access.pitch is None:
                cause = f"task {name_text(task.name)} has no pitch, though other tasks do"
                raise InputError(cause, "Give a pitch to every window or to none.", subject=task)
