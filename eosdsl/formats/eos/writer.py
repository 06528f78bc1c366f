"""Write the .eos language."""

from collections.abc import Iterable

from eosdsl.model.instance import Instance
from eosdsl.model.rules import Clause
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import GRAVITIES, Access, Satellite, Task


def to_eos(instance: Instance, comment: str = "") -> str:
    """Text that reads back as an equal instance, under an optional comment."""
    header = [*comment_lines(comment), f"horizon {instance.horizon}"]
    if instance.start is not None:
        header.append(f"start {utc_text(instance.start)}")
    if instance.slot_seconds is not None:
        header.append(f"slot {number_text(instance.slot_seconds)}")
    sections = [
        "\n".join(header),
        "\n".join(map(_satellite_text, instance.satellites)),
        "\n".join(map(_task_text, instance.tasks)),
        block_text("known", instance.known) if instance.known else "",
        block_text("language", instance.language) if instance.states_language else "",
        "" if instance.hidden is None else block_text("hidden", instance.hidden),
    ]
    return "\n\n".join(filter(None, sections)) + "\n"


def comment_lines(comment: str) -> list[str]:
    """The text as comments, with ? for each character that cannot be printed."""
    lines = ("".join(c if c.isprintable() else "?" for c in line) for line in comment.splitlines())
    return [f"# {line}".rstrip() for line in lines]


def block_text(keyword: str, clauses: Iterable[Clause]) -> str:
    return "\n".join([f"{keyword} {{", *(f"  {clause}" for clause in clauses), "}"])


def _satellite_text(satellite: Satellite) -> str:
    text = f"satellite {name_text(satellite.name)}"
    if satellite.design is not None:
        text += f" design {name_text(satellite.design)}"
    if satellite.gravity != GRAVITIES[0]:
        text += f" gravity {satellite.gravity}"
    if satellite.orbit is not None:
        text += " orbit" + ",".join(f"\n  {name_text(line)}" for line in satellite.orbit)
    return text


def _task_text(task: Task) -> str:
    words = [f"task {name_text(task.name)} priority {number_text(task.priority)}"]
    if task.duration:
        words.append(f"duration {task.duration}")
    if task.location is not None:
        words.append("at {!r}, {!r}".format(*task.location))
    if task.altitude:
        words.append(f"altitude {task.altitude!r}")
    words += [f"uses {name_text(name)} {number_text(amount)}" for name, amount in task.uses]
    separator = " " if len(task.accesses) == 1 else "\n  "
    return separator.join([" ".join(words), *map(_access_text, task.accesses)])


def _access_text(access: Access) -> str:
    text = f"window {access.window}"
    if access.satellite is not None:
        text += f" on {name_text(access.satellite)}"
    if access.angle is not None:
        text += f" angle {number_text(access.angle)}"
    if access.pitch is not None:
        text += f" pitch {'..'.join(map(number_text, access.pitch))}"
    if access.worth is not None:
        text += f" worth {number_text(access.worth)}"
    for name, amount in access.uses:
        text += f" using {name_text(name)} {number_text(amount)}"
    return text
