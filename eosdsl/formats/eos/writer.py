"""Write the .eos language."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice

from eosdsl.formats.eos.rule_texts import rule_texts
from eosdsl.model.bulk.objects import BATCH
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import GRAVITIES, Access, Amounts, Satellite, Task


def to_eos(instance: Instance, comment: str = "") -> str:
    """Text that reads back as an equal instance, under an optional comment."""
    return "".join(eos_pieces(instance, comment))


def eos_pieces(instance: Instance, comment: str = "") -> Iterator[str]:
    """The text of `to_eos`, in pieces of modest size."""
    header = [*comment_lines(comment), f"horizon {instance.horizon}"]
    if instance.start is not None:
        header.append(f"start {utc_text(instance.start)}")
    if instance.slot_seconds is not None:
        header.append(f"slot {number_text(instance.slot_seconds)}")
    yield "\n".join(header) + "\n"
    for texts in map(_satellite_text, instance.satellites), _task_texts(instance.tasks):
        before = "\n"
        while batch := "\n".join(islice(texts, BATCH)):
            yield f"{before}{batch}\n"
            before = ""
    blocks = {
        "known": instance.known or None,
        "language": instance.language if instance.states_language else None,
        "hidden": instance.hidden,
    }
    for keyword, clauses in blocks.items():
        if clauses is not None:
            yield f"\n{keyword} {{"
            texts = rule_texts(clauses)
            while batch := "\n  ".join(islice(texts, BATCH)):
                yield f"\n  {batch}"
            yield "\n}\n"


def comment_lines(comment: str) -> list[str]:
    """The text as comments, with ? for each character that cannot be printed."""
    lines = ("".join(c if c.isprintable() else "?" for c in line) for line in comment.splitlines())
    return [f"# {line}".rstrip() for line in lines]


def _satellite_text(satellite: Satellite) -> str:
    text = f"satellite {name_text(satellite.name)}"
    if satellite.design is not None:
        text += f" design {name_text(satellite.design)}"
    if satellite.gravity != GRAVITIES[0]:
        text += f" gravity {satellite.gravity}"
    if satellite.orbit is not None:
        text += " orbit" + ",".join(f"\n  {name_text(line)}" for line in satellite.orbit)
    return text


def _task_texts(tasks: Iterable[Task]) -> Iterator[str]:
    """One loop with few calls, since it runs for each of a million windows."""
    on = cache(lambda name: "" if name is None else f" on {name_text(name)}")
    for task in tasks:
        text = f"task {name_text(task.name)} priority {task.priority!r}"
        if task.duration:
            text = f"{text} duration {task.duration}"
        if task.location is not None:
            text = f"{text} at {task.location[0]!r}, {task.location[1]!r}"
        if task.altitude:
            text = f"{text} altitude {task.altitude!r}"
        lines = [text + _amounts_text("uses", task.uses) if task.uses else text]
        for access in task.accesses:
            stretches = access.window.stretches
            first, last = stretches[0]
            angles = "" if access.angle is None else f" angle {access.angle!s}"
            if access.pitch is not None:
                angles = f"{angles} pitch {access.pitch[0]!s}..{access.pitch[1]!s}"
            if "E" in angles or "e-" in angles or "e+" in angles:
                angles = _angles_in_full(access)
            if first < last and len(stretches) == 1:
                text = f"window {first}..{last}{on(access.satellite)}{angles}"
            else:
                text = f"window {access.window}{on(access.satellite)}{angles}"
            if access.worth is not None:
                text = f"{text} worth {access.worth!r}"
            lines.append(text + _amounts_text("using", access.uses) if access.uses else text)
        yield (" " if len(lines) == 2 else "\n  ").join(lines)


def _angles_in_full(access: Access) -> str:
    """For those that `str`, which is far faster, gives an exponent."""
    text = "" if access.angle is None else f" angle {number_text(access.angle)}"
    return text + (f" pitch {'..'.join(map(number_text, access.pitch))}" if access.pitch else "")


def _amounts_text(keyword: str, amounts: Amounts) -> str:
    return "".join([f" {keyword} {name_text(name)} {amount:f}" for name, amount in amounts])
