"""An explanation as people read it, with what is proven kept apart from what is not."""

from collections.abc import Iterator

from eosdsl.learning.explain import Explanation, Obstacle
from eosdsl.learning.result import LearnResult
from eosdsl.model.rules.arguments import on_text
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Place, Schedule, satellite_of, slot_of
from eosdsl.model.window import Window
from eosdsl.views.result_sheet import answer_text, language_text
from eosdsl.views.sheet import Remark, Sheet, SheetTable, first_few, place_text, slot_text

# These keep an explanation to about one screen. --json lists everything.
_MOST_OBSTACLES = 12
_MOST_ANSWERS = 6
_MOST_TASKS = 6


def explanation_sheet(found: Explanation) -> Sheet:
    before, after = found.result.schedule, found.alternative
    changes = [] if before is None or after is None else [_changes(found, before, after)]
    caveats = [Remark(f"Note: {note}") for note in (*_caveats(found), *found.notes)]
    return [Remark(_headline(found)), *changes, *_obstacles(found), *caveats]


def _headline(found: Explanation) -> str:
    result, name = found.result, name_text(found.task)
    if result.schedule is None:
        why = "the rules allow none" if result.status == "infeasible" else "none was found"
        return f"{name} is left out because there is no schedule: {why}."
    if found.verdict == "scheduled":
        return f"{name} is scheduled, at {slot_text(result.instance, result.schedule[found.task])}."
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


def _changes(found: Explanation, before: Schedule, after: Schedule) -> SheetTable:
    """The tasks to take, drop and move to get from one schedule to the other."""

    def row(change: str, name: str) -> tuple[object, ...]:
        places = (place_text(schedule[name]) for schedule in (before, after) if name in schedule)
        return change, name, found.result.instance.task(name).priority, " -> ".join(places)

    rows = [row("take", name) for name in (found.task, *found.added)]
    rows += [row("drop", name) for name in found.displaced]
    rows += [row("move", name) for name in found.moved]
    return SheetTable(("change", "task", "priority", "slot"), rows)


def _obstacles(found: Explanation) -> Iterator[Remark | SheetTable]:
    if not found.obstacles:
        return
    if found.verdict in ("impossible", "no_schedule"):
        shown = found.obstacles
        subject = "These cannot all hold" + (" with it" if found.verdict == "impossible" else "")
        yield Remark(f"{subject}:", [f"{it.rule}  ({_source_text(it)})" for it in shown])
    else:
        shown = found.obstacles[:_MOST_OBSTACLES]
        yield Remark("Rules in the way, with the other tasks where they are now:")
        yield SheetTable(
            ("rule", "source", "blocks slots", "with"), list(map(_obstacle_row, shown))
        )
    if len(shown) < len(found.obstacles):
        yield Remark(f"--json lists all {len(found.obstacles):,} rules in the way.")
    for obstacle in shown:
        if obstacle.lesson is not None and obstacle.lesson.evidence:
            answers = first_few(map(answer_text, obstacle.lesson.evidence), _MOST_ANSWERS)
            yield Remark(f"The oracle's answers behind {obstacle.rule}:", answers)


def _obstacle_row(obstacle: Obstacle) -> tuple[str, ...]:
    tasks = ", ".join(first_few(map(name_text, obstacle.tasks), _MOST_TASKS))
    return str(obstacle.rule), _source_text(obstacle), _places_text(obstacle.places), tasks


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
        yield f"Proven rules are conditional on the language: {language_text(result.instance)}."
