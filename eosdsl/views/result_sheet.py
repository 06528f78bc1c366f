"""A result as people read it: the schedule, the figures, and what qualifies them."""

from collections.abc import Iterator, Mapping

from eosdsl.learning.result import LearnResult
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.model.instance import Instance
from eosdsl.model.scenario import utc_text
from eosdsl.model.schedule import Place, satellite_of, slot_of
from eosdsl.oracles.answer import Answer
from eosdsl.solving.result import Result
from eosdsl.views.sheet import Facts, Remark, Sheet, SheetTable, counted, first_few, schedule_text
from eosdsl.views.store_levels import lowest_table, rules_shown, store_levels

# These keep the remarks from scrolling the figures away.
_MOST_LINES = 12
_MOST_CONTRADICTIONS = 3


def result_sheet(result: Result) -> Sheet:
    """The figures come after the schedule, so that a long one does not scroll them away."""
    table = [schedule_table(result.instance, result.schedule)] if result.schedule else []
    if result.schedule is not None:
        table += lowest_table(store_levels(result.instance, result.schedule, rules_shown(result)))
    return [*table, Facts(_facts(result)), *_remarks(result)]


def schedule_table(instance: Instance, schedule: Mapping[str, Place]) -> SheetTable:
    columns: dict[str, list[object]] = {"task": list(schedule)}
    slots = [slot_of(place) for place in schedule.values()]
    if len(instance.lanes) > 1:
        columns["satellite"] = [satellite_of(place) for place in schedule.values()]
    columns["slot"] = list(slots)
    if instance.has_durations:
        columns["duration"] = [instance.task(name).duration for name in schedule]
    if instance.start is not None and instance.has_durations:
        ends = [slot_of(at) + instance.task(name).duration for name, at in schedule.items()]
        columns |= {"start (UTC)": _times(instance, slots), "end (UTC)": _times(instance, ends)}
    elif instance.start is not None:
        columns["time (UTC)"] = _times(instance, slots)
    columns["priority"] = [instance.task(name).priority for name in schedule]
    worths: list[object] = [instance.worth(name, place) for name, place in schedule.items()]
    if worths != columns["priority"]:
        columns["worth"] = worths
    return SheetTable(list(columns), list(zip(*columns.values(), strict=True)))


def _times(instance: Instance, slots: list[int]) -> list[object]:
    return [utc_text(time) for time in map(instance.time_of, slots) if time]


def answer_text(answer: Answer) -> str:
    return f"{'yes' if answer.accepted else 'no '}  {schedule_text(answer.schedule)}"


def language_text(instance: Instance) -> str:
    """The templates on one line, cut short if there are many."""
    return "; ".join(first_few(instance.assumed_language, _MOST_LINES)) or "no templates"


def _facts(result: Result) -> dict[str, object]:
    certified = isinstance(result, LearnResult) and result.certified
    scheduled = "no schedule"
    if result.schedule is not None:
        scheduled = f"{len(result.schedule):,} of {counted(len(result.instance.tasks), 'task')}"
    solves = counted(result.solver_calls, "solver call") if result.solver_calls else None
    return {
        "status": f"{result.status} (certified)" if certified else result.status,
        "value": result.value,
        "bound": _bound_text(result),
        "scheduled": scheduled,
        "stopped": result.stopped.replace("_", " "),
        **(_learning_facts(result) if isinstance(result, LearnResult) else {}),
        "back end": f"{result.backend}, {solves or 'no solver was needed'}",
        "formulation": result.formulation or None,
        "time": _time_text(result),
    }


def _bound_text(result: Result) -> str | None:
    if result.bound is None:
        return None if result.status == "infeasible" else "none proven"
    if result.value is None or result.value >= result.bound:
        return str(result.bound)
    return f"{result.bound} (gap {100 * (1 - result.value / result.bound):.3g}%)"


def _time_text(result: Result) -> str:
    oracle = (
        f", {result.time.oracle:.2f} s of it in the oracle" if result.time.oracle >= 0.01 else ""
    )
    return f"{result.time.total:.2f} s{oracle}"


def _learning_facts(result: LearnResult) -> dict[str, object]:
    queries = result.queries
    calls = f"{queries.total:,} ({queries.main:,} main, {queries.partial:,} partial)"
    if queries.reused:
        calls += f"; {counted(queries.reused, 'stored answer')} reused"
    proven = sum(lesson.proven for lesson in result.lessons)
    learned = counted(len(result.lessons), "rule")
    if result.lessons:
        learned += f" ({proven:,} proven, {len(result.lessons) - proven:,} guessed)"
    frac = None
    if result.frac is not None:
        frac = f"{100 * result.frac:.3g}% of the hidden rules were learned exactly as written"
    return {
        "method": result.method,
        "oracle calls": calls,
        "learned": learned,
        "frac": frac,
        "confidence": None if result.confidence is None else _confidence_text(result.confidence),
    }


def _confidence_text(confidence: float) -> str:
    share = "over 99.99%" if confidence > 0.9999 else f"{confidence:.2%}"
    return f"{share} (the oracle is noisy, so this stands in for a proof)"


def _remarks(result: Result) -> Iterator[Remark]:
    if result.conflict:
        yield Remark("These cannot all hold:", list(map(rule_text, result.conflict)))
    if isinstance(result, LearnResult):
        yield from _learning_remarks(result)
    for note in result.notes:
        yield Remark(f"Note: {note}")


def _learning_remarks(result: LearnResult) -> Iterator[Remark]:
    is_confident = result.stopped == "confident"
    if (
        is_confident
        or result.certified
        or result.status == "infeasible"
        or result.bound is not None
    ):
        claim = "bound" if result.status in ("feasible", "unknown") else "proof"
        claim = "confidence" if is_confident else claim
        is_wider = result.contradictions and result.language != result.instance.assumed_language
        which = "a wider language" if is_wider else "the language"
        yield Remark(
            f"The {claim} is conditional on {which}. It assumes that the oracle's rules fit:",
            first_few(result.language, _MOST_LINES) or ["no templates"],
        )
        if count := sum(len(one.answers) for one in result.experience):
            yield Remark(
                f"It also rests on {counted(count, 'answer')} from experience, and so assumes "
                "the same spacecraft as then."
            )
    for answers in result.contradictions[:_MOST_CONTRADICTIONS]:
        yield Remark(
            f"These answers contradict the language ({language_text(result.instance)}):",
            first_few(map(answer_text, answers), _MOST_LINES),
        )
    if len(result.contradictions) > _MOST_CONTRADICTIONS:
        yield Remark(f"--json lists all {len(result.contradictions):,} contradictions.")
    if result.drift is not None:
        changes = [
            *first_few((f"tightened: {rule}" for rule in result.drift.tightened), _MOST_LINES),
            *first_few((f"loosened:  {rule}" for rule in result.drift.loosened), _MOST_LINES),
        ]
        yield Remark("Drift since the earlier journal:", changes or ["none found"])
