"""All that is wrong with a schedule that someone else made."""

from typing import Literal, NamedTuple

from eosdsl.model.instance import Instance
from eosdsl.model.rules.arguments import on_text
from eosdsl.model.schedule import Schedule, satellite_of, slot_of


class Breach(NamedTuple):
    """The text of a rule or window, where it comes from, and tasks that break it."""

    rule: str
    source: Literal["window", "known", "hidden"]
    tasks: tuple[str, ...]


def breaches(instance: Instance, schedule: Schedule) -> list[Breach]:
    """Tasks outside their windows, then the rules that the other tasks break."""
    found, inside = [], {}
    for name, place in schedule.items():
        task = instance.task(name)
        if task.access_at(satellite_of(place), slot_of(place)) is not None:
            inside[name] = place
            continue
        windows = (
            f"window {a.window}{on_text((a.satellite,) if a.satellite else ())}"
            for a in task.accesses
        )
        found.append(Breach(" ".join(windows), "window", (name,)))
    for rule, tasks in instance.broken(inside, instance.sure).items():
        found.append(Breach(str(rule), "known", tasks))
    for rule, tasks in instance.broken(inside, instance.hidden or ()).items():
        found.append(Breach(str(rule), "hidden", tasks))
    return found
