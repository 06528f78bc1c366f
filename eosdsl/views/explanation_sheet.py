"""An explanation as people read it, with what is proven kept apart from what is not."""

from collections.abc import Iterable, Iterator, Sequence

from eosdsl.learning.explain import Explanation, Obstacle
from eosdsl.learning.result import LearnResult
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Layout, Store, on_text
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Place, Schedule, satellite_of, slot_of
from eosdsl.model.window import Window
from eosdsl.views.result_sheet import answer_text, language_text
from eosdsl.views.sheet import Remark, Sheet, SheetTable, first_few, image_text, place_text
from eosdsl.views.store_levels import rounded

# These keep an explanation to about one screen. --json lists everything.
_MOST_OBSTACLES = 12
_MOST_ANSWERS = 6
_MOST_TASKS = 6


def explanation_sheet(found: Explanation) -> Sheet:
    before, after = found.result.schedule, found.alternative
    changes = [] if before is None or after is None else [_changes(found, before, after)]
    caveats = [Remark(f"Note: {note}") for note in (*_caveats(found), *found.notes)]
    return [Remark(_headline(found)), *_partners(found), *changes, *_obstacles(found), *caveats]


def _headline(found: Explanation) -> str:
    result, name = found.result, name_text(found.task)
    if result.schedule is None:
        why = "the rules allow none" if result.status == "infeasible" else "none was found"
        return f"{name} is left out because there is no schedule: {why}."
    if found.verdict == "scheduled":
        return _scheduled_text(result.instance, found.task, result.schedule[found.task])
    if found.verdict == "impossible":
        return f"{name} cannot be scheduled at all under these rules."
    if found.alternative is None:
        return f"{name} is left out. The search ended before it found a schedule that holds it."
    value = result.instance.value(found.alternative)
    if found.verdict == "tie":
        return f"{name} is left out by a tie: a schedule that holds it is also worth {value}."
    if found.verdict == "gain":
        return (
            f"{name} is left out, but these rules do not explain why: they allow a schedule"
            f" that holds it and is worth {value}, more than {result.value}."
        )
    return (
        f"{name} is left out because taking it would cost {found.cost}:"
        f" the value would fall from {result.value} to {value}."
    )


def _scheduled_text(instance: Instance, name: str, place: Place) -> str:
    text = f"{name_text(name)} is scheduled, at {image_text(instance, name, place)}."
    worth, best = instance.worth(name, place), instance.task(name).best_worth
    if worth < best:
        return f"{text} It earns {worth} there, and would earn {best} in its best window."
    return text if worth == instance.task(name).priority else f"{text} It earns {worth} there."


def _partners(found: Explanation) -> Iterator[Remark]:
    if found.partners and found.verdict not in ("scheduled", "no_schedule"):
        yield Remark(f"It can be taken only together with {_names_text(found.partners)}.")


def _names_text(names: Iterable[str]) -> str:
    return ", ".join(first_few(map(name_text, names), _MOST_TASKS))


def _changes(found: Explanation, before: Schedule, after: Schedule) -> SheetTable:
    """The tasks to take, drop and move to get from one schedule to the other."""
    instance = found.result.instance

    def row(change: str, name: str) -> tuple[object, ...]:
        places = [schedule[name] for schedule in (before, after) if name in schedule]
        was, now = instance.worth(name, places[0]), instance.worth(name, places[-1])
        worth = now if was == now else f"{was} -> {now}"
        return change, name, worth, " -> ".join(map(place_text, places))

    rows = [row("take", name) for name in (found.task, *found.added)]
    rows += [row("drop", name) for name in found.displaced]
    rows += [row("move", name) for name in found.moved]
    return SheetTable(
        ("change", "task", "worth" if instance.has_worths else "priority", "slot"), rows
    )


def _obstacles(found: Explanation) -> Iterator[Remark | SheetTable]:
    if not found.obstacles:
        return
    if found.verdict in ("impossible", "no_schedule"):
        shown = found.obstacles
        subject = "These cannot all hold" + (" with it" if found.verdict == "impossible" else "")
        yield Remark(f"{subject}:", [f"{rule_text(it.rule)}  ({_source_text(it)})" for it in shown])
    else:
        shown = found.obstacles[:_MOST_OBSTACLES]
        yield Remark("Rules in the way, with the other tasks where they are now:")
        yield _obstacle_table(found.task, shown)
        yield from _shortfalls(found, shown)
    if len(shown) < len(found.obstacles):
        yield Remark(f"--json lists all {len(found.obstacles):,} rules in the way.")
    for obstacle in shown:
        if obstacle.lesson is not None and obstacle.lesson.evidence:
            answers = first_few(map(answer_text, obstacle.lesson.evidence), _MOST_ANSWERS)
            yield Remark(f"The oracle's answers behind {obstacle.rule}:", answers)


def _obstacle_table(task: str, obstacles: Sequence[Obstacle]) -> SheetTable:
    columns = {
        "rule": [rule_text(it.rule) for it in obstacles],
        "source": list(map(_source_text, obstacles)),
        "blocks slots": [_places_text(it.places) for it in obstacles],
        "of": [name_text(it.partner or task) for it in obstacles],
        "with": [_names_text(it.tasks) for it in obstacles],
    }
    if not any(it.partner for it in obstacles):
        del columns["of"]
    return SheetTable(list(columns), list(zip(*columns.values(), strict=True)))


def _shortfalls(found: Explanation, obstacles: Sequence[Obstacle]) -> Iterator[Remark]:
    """For each store in the way, the least by which one more task would overdraw it."""
    instance, schedule = found.result.instance, found.result.schedule or Schedule()
    for obstacle in obstacles:
        if not isinstance(store := obstacle.rule, Store):
            continue
        name, overdrawn = obstacle.partner or found.task, []
        for place in obstacle.places:
            steps = store.levels(Layout(instance, {**schedule, name: place}), satellite_of(place))
            level, slot = min((after, slot) for slot, _, after in steps)
            overdrawn += [(level, slot, place)] * (level < 0)
        if overdrawn:
            level, slot, place = max(overdrawn, key=lambda it: it[0])
            yield Remark(
                f"The store of {name_text(store.resource)} would run dry. It lacks least with"
                f" {name_text(name)} at {place_text(place)}: {rounded(-level)}, in slot {slot}."
            )


def _source_text(obstacle: Obstacle) -> str:
    if obstacle.lesson is None:
        return obstacle.source
    return "learned, proven" if obstacle.lesson.proven else "learned, guessed"


def _places_text(places: tuple[Place, ...]) -> str:
    lanes: dict[str | None, list[int]] = {}
    for place in places:
        lanes.setdefault(satellite_of(place), []).append(slot_of(place))
    return "; ".join(
        ", ".join(first_few(str(Window.of(slots)).split(", "), _MOST_TASKS))
        + on_text((lane,) if lane else ())
        for lane, slots in lanes.items()
    )


def _caveats(found: Explanation) -> Iterator[str]:
    """Each reason why the explanation may not be the whole truth."""
    result = found.result
    if found.verdict == "scheduled":
        return
    if found.cost is not None and found.least_cost != found.cost:
        least = "" if found.least_cost is None else f", but not below {found.least_cost}"
        yield f"The search ended before a proof, so the cost may be lower{least}."
    if result.status == "feasible" and result.bound != result.value:
        yield "The schedule explained is not proven optimal; a better one may hold this task."
    if not isinstance(result, LearnResult):
        if result.instance.hidden is None:
            yield "There is no hidden block, so only the known rules count here."
        return
    accepted = {answer.schedule for answer in result.answers if answer.accepted}
    if found.alternative is not None and found.alternative not in accepted:
        yield "The oracle has not accepted the changed schedule, so the true cost may be higher."
    if not all(lesson.proven for lesson in result.lessons):
        yield "Guessed rules may be stricter than the truth, so the task may cost less."
    if result.confidence is not None:
        yield "The oracle is noisy, so any learned rule may rest on a wrong answer."
    if result.contradictions:
        yield "Some answers contradict the language, so the learned rules may be wrong."
    elif any(lesson.proven for lesson in result.lessons):
        language = language_text(result.instance.with_language(result.language))
        yield f"Proven rules are conditional on the language: {language}."
