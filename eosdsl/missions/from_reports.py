"""An instance from the windows that another tool computed."""

from collections import defaultdict
from datetime import datetime, timedelta

from eosdsl.errors import InputError
from eosdsl.formats.notices import count_targets, notify, report_without_priority, some_names
from eosdsl.formats.reports.report import Contact, Report
from eosdsl.missions.options import DEFAULT_SLOT, ImportOptions
from eosdsl.missions.selection import DESIGN, Identity, select
from eosdsl.missions.slewing import slew_rules
from eosdsl.model.instance import WIDE_LANGUAGE, Instance
from eosdsl.model.limits import MAX_HORIZON, check_limit
from eosdsl.model.scalars import name_text
from eosdsl.model.task import Access, Satellite, Task
from eosdsl.model.window import Span, Window

_OPTIONS = {
    "satellite",
    "priority",
    "start",
    "hours",
    "slot",
    "settle",
    "same_design",
    "date_order",
}
_UNNAMED = "target"


def instance_from_report(report: Report, options: ImportOptions) -> Instance:
    """A task for each target, whose window holds the slots that fall within its contacts."""
    options.refuse_all_but(_OPTIONS, "a report, which holds windows and no geometry")
    if not report.contacts:
        raise InputError("the report lists no contacts", "Compute it for another period or site.")
    names, contacts = _chosen(report.contacts, options.satellite)
    slot_seconds = options.slot_seconds(report.step or DEFAULT_SLOT)
    if not 0.001 <= slot_seconds <= 1e6:  # the range of --slot
        raise InputError(f"the report's step is {slot_seconds} s", "Give --slot.")
    step = timedelta(seconds=float(slot_seconds))
    start = options.start or _default_start(contacts, step, sampled=report.step is not None)
    horizon = max(1, (max(contact.stop for contact in contacts) - start) // step + 1)
    if options.hours is not None:
        horizon = options.horizon(slot_seconds)
    check_limit("the horizon", horizon, MAX_HORIZON)
    return Instance(
        horizon,
        _tasks(contacts, start, step, horizon, several=len(names) > 1),
        known=slew_rules(options, slot_seconds, horizon),
        language=WIDE_LANGUAGE,
        satellites=tuple(Satellite(n, DESIGN if options.same_design else None) for n in names),
        start=start,
        slot_seconds=slot_seconds,
    )


def _chosen(contacts: list[Contact], wanted: tuple[str, ...]) -> tuple[list[str], list[Contact]]:
    """The satellites wanted, by default all, and their contacts."""
    names = list(dict.fromkeys(contact.satellite for contact in contacts))
    if names == [""]:
        if wanted:
            raise InputError("the report names no satellite", "Leave out --satellite.")
        return [], contacts
    for contact in contacts:
        if not contact.satellite:
            raise InputError("this window names no satellite", "Name it.", line=contact.line)
    if wanted:
        names = [each.name for each in select([Identity(name) for name in names], wanted)]
    return names, [contact for contact in contacts if contact.satellite in names]


def _default_start(contacts: list[Contact], step: timedelta, *, sampled: bool) -> datetime:
    """The first sample, or else the last round time before the first window."""
    earliest = min(contact.start for contact in contacts)
    midnight = earliest.replace(hour=0, minute=0, second=0, microsecond=0)
    return earliest if sampled else earliest - (earliest - midnight) % step


def _tasks(
    contacts: list[Contact], start: datetime, step: timedelta, horizon: int, *, several: bool
) -> tuple[Task, ...]:
    by_target: dict[str, list[Contact]] = defaultdict(list)
    for contact in contacts:
        by_target[contact.target or _UNNAMED].append(contact)
    priorities = {name: _priority(name, own) for name, own in by_target.items()}
    without_priority = [name for name, priority in priorities.items() if priority <= 0]
    report_without_priority(without_priority, len(priorities) - len(without_priority))
    tasks, unseen, missed = [], [], 0
    for name, own in by_target.items():
        if priorities[name] <= 0:
            continue
        spans: dict[str | None, list[Span]] = defaultdict(list)
        for contact in own:
            first, last = -((start - contact.start) // step) + 1, (contact.stop - start) // step + 1
            missed += last < first and 1 <= last <= horizon
            if max(first, 1) <= min(last, horizon):
                lane = contact.satellite if several else None
                spans[lane].append(Span(max(first, 1), min(last, horizon)))
        if spans:
            accesses = tuple(Access(Window.of(slots), lane) for lane, slots in spans.items())
            tasks.append(Task(name, priorities[name], accesses, own[0].location))
        else:
            unseen.append(name)
    _report_left_out(len(tasks), unseen, missed)
    return tuple(tasks)


def _priority(name: str, contacts: list[Contact]) -> float:
    """The one priority that a target's contacts state, or 0 if none does."""
    stated = [contact for contact in contacts if contact.priority is not None]
    for contact in stated:
        if contact.priority != stated[0].priority:
            cause = (
                f"{name_text(name)} has priority {contact.priority:g} here, "
                f"and {stated[0].priority:g} on line {stated[0].line}"
            )
            raise InputError(cause, "Give it one priority, or use two names.", line=contact.line)
    return next((contact.priority or 0 for contact in stated), 0)


def _report_left_out(kept: int, unseen: list[str], missed: int) -> None:
    if not kept:
        raise InputError("no window holds a slot", "Check --start and --hours, or shorten --slot.")
    if missed:
        notify(f"left out {missed:,} of the windows for falling between two slots: shorten --slot")
    if unseen:
        notify(f"left out {count_targets(unseen)} never visible at a slot: {some_names(unseen)}")
