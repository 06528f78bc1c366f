"""Journals of other days, read as experience for today's instance."""

import os
import reprlib
from collections.abc import Iterable
from dataclasses import replace

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.files import PathLike
from eosdsl.learning.experience import Experience, for_any_day
from eosdsl.model.instance import Instance
from eosdsl.model.orbits.tle import catalogue_number
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import SepTemplate
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.schedule import Schedule, place_at, satellite_of, slot_of
from eosdsl.model.task import Satellite, Task
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import HIDDEN, NOISY, could_ask, read_entries
from eosdsl.oracles.journal_scenario import read_scenario

Journals = PathLike | Iterable[PathLike] | None
_Lanes = dict[str | None, str | None]  # today's lane for each of the journal's

_LEAVE_OUT = "or leave this journal out of the experience."


def as_paths(journals: Journals) -> tuple[PathLike, ...]:
    """One path stands for a list of one."""
    if journals is None:
        return ()
    if isinstance(journals, str | bytes) or not isinstance(journals, Iterable):
        journals = [journals]
    paths = tuple(journals)
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            remedy = "Give a list of the paths of journals."
            raise InputError(f"the experience holds {reprlib.repr(path)}", remedy)
    return paths


def read_experience(
    paths: Iterable[PathLike], today: Instance, *, oracle_is_hidden: bool = False
) -> tuple[tuple[Experience, ...], list[str]]:
    """An experience for each journal that has answers to give, and notes for the user."""
    found: list[Experience] = []
    notes: list[str] = []
    for path in paths:
        with errors_at(path):
            if (one := _read(path, today, oracle_is_hidden, notes)) and one not in found:
                found.append(one)
    if found and not _angle_templates(today):
        notes.append(
            "Nothing carries over from the experience: the language has no 'by angle' template."
        )
    return tuple(found), notes


def _read(
    path: PathLike, today: Instance, oracle_is_hidden: bool, notes: list[str]
) -> Experience | None:
    label = f"The experience {os.fspath(path)}"
    # Answers come first: a run that is still writing stores the facts before them.
    entries = read_entries(path)
    sure = [entry.answer for entry in entries if entry.source != NOISY]
    if noisy := len(entries) - len(sure):
        notes.append(f"{label} holds answers of a noisy oracle, which are left out: {noisy}.")
    if not oracle_is_hidden and any(entry.source == HIDDEN for entry in entries):
        notes.append(f"{label} holds answers of a hidden block, not of this oracle.")
    if not entries:
        notes.append(f"{label} holds no answer.")
        return None
    then = read_scenario(path, {name for schedule, _ in sure for name in schedule})
    _check_slot(then, today)
    matches = _matches(then, today)
    for name, old in matches.items():
        new = next(one for one in today.satellites if one.name == name)
        if len({_number(old), _number(new)} - {None}) > 1:
            notes.append(
                f"{label} is taken to be about {name_text(name)}, though its catalogue number "
                f"was {_number(old)} and is now {_number(new)}."
            )
    usable = [one for one in sure if one.schedule and could_ask(then, one.schedule)]
    if unfit := sum(bool(one.schedule) for one in sure) - len(usable):
        notes.append(f"{label} holds answers that fit none of its windows or overlap: {unfit}.")
    if not usable:
        return None
    lanes = _lanes(then, today, matches)
    answers = (Answer(_moved(schedule, lanes), accepted) for schedule, accepted in usable)
    return Experience(_as_today(then, today, matches, lanes), tuple(dict.fromkeys(answers)))


def _check_slot(then: Instance, today: Instance) -> None:
    if then.slot_seconds != today.slot_seconds:
        old, new = (
            "no stated time" if seconds is None else f"{number_text(seconds)} s"
            for seconds in (then.slot_seconds, today.slot_seconds)
        )
        cause = f"its slots last {old}, and this instance's last {new}"
        raise InputError(cause, f"Use the same length of slot, {_LEAVE_OUT}")


def _matches(then: Instance, today: Instance) -> dict[str, Satellite]:
    """The journal's satellites under today's names."""
    if not (then.satellites and today.satellites):
        if len(then.lanes) == len(today.lanes):
            return {}  # one satellite, which one side does not name
        cause = f"it is about {_listed(then)}, and this instance about {_listed(today)}"
        raise InputError(cause, f"Declare the same satellites, {_LEAVE_OUT}")
    names = {one.name for one in today.satellites}
    matches = {old.name: old for old in then.satellites if old.name in names}
    for old in (one for one in then.satellites if one.name not in names):
        number = _number(old)
        same = [new.name for new in today.satellites if number and _number(new) == number]
        same = [name for name in same if name not in matches]
        if len(same) != 1:
            cause = (
                f"its satellite {_described(old)} matches {'several' if same else 'none'} "
                f"of this instance's: {_listed(today)}"
            )
            raise InputError(cause, f"If it is one of them, give that its name; {_LEAVE_OUT}")
        matches[same[0]] = old
    return matches


def _number(satellite: Satellite) -> int | None:
    """Elements that have no number hold 0."""
    return (catalogue_number(satellite.orbit[0][2:7]) or None) if satellite.orbit else None


def _described(satellite: Satellite) -> str:
    number = _number(satellite)
    return name_text(satellite.name) + (f" (catalogue number {number})" if number else "")


def _listed(instance: Instance) -> str:
    return ", ".join(map(_described, instance.satellites)) or "one satellite with no name"


def _lanes(then: Instance, today: Instance, matches: dict[str, Satellite]) -> _Lanes:
    if len(today.lanes) == 1:
        return {None: None}
    return {old.name if len(then.lanes) > 1 else None: name for name, old in matches.items()}


def _moved(schedule: Schedule, lanes: _Lanes) -> Schedule:
    return Schedule(
        (name, place_at(lanes[satellite_of(at)], slot_of(at))) for name, at in schedule.items()
    )


def _as_today(
    then: Instance, today: Instance, matches: dict[str, Satellite], lanes: _Lanes
) -> Instance:
    """The journal's tasks, times and orbits, with today's satellites and language."""
    has_pitch = _has_pitch(today)

    def moved(task: Task) -> Task:
        # Where today's windows have no pitch, its measure of that name goes by rolls alone.
        accesses = (
            replace(one, satellite=lanes[one.satellite], pitch=one.pitch if has_pitch else None)
            for one in task.accesses
        )
        return replace(task, accesses=tuple(accesses))

    def with_old_orbit(satellite: Satellite) -> Satellite:
        if not then.satellites:
            return replace(satellite, orbit=None)
        # One that the journal lacks has no window there, so any orbit will do.
        return replace(satellite, orbit=matches.get(satellite.name, satellite).orbit)

    try:
        instance = replace(
            then,
            tasks=tuple(map(moved, then.tasks)),
            satellites=tuple(map(with_old_orbit, today.satellites)),
            language=for_any_day(today.assumed_language),
        )
        goes_by_pitch = any(PITCH in one.measures for one in _angle_templates(today))
        if goes_by_pitch and has_pitch and not _has_pitch(instance):
            raise InputError("its windows have no pitch, and this instance's do")
    except InputError as error:
        cause = f"it lacks what this instance's measures of angle need: {error.cause}"
        raise InputError(cause, f"Use measures that it has, {_LEAVE_OUT}") from None
    return instance


def _has_pitch(instance: Instance) -> bool:
    return any(access.pitch for task in instance.tasks for access in task.accesses)


def _angle_templates(instance: Instance) -> list[SepTemplate]:
    language = instance.assumed_language
    return [one for one in language if isinstance(one, SepTemplate) and one.by_angle]
