"""The paper's baseline PG: Priority Greedy."""

from eosdsl.learning.events import Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE, place_required
from eosdsl.learning.paper.steps import by_priority, earliest_slot, one_satellite, repair
from eosdsl.model.schedule import Schedule, slot_of
from eosdsl.oracles.prohibitions import Prohibitions


def priority_greedy(setting: Setting) -> Steps[str]:
    """Schedule by descending priority, then drop the cheapest tasks until the oracle accepts."""
    instance = one_satellite(setting)
    required = yield from place_required(setting)
    if required is None:
        return NO_SCHEDULE
    known = Prohibitions(instance, instance.prohibitions)
    slots = {name: slot_of(place) for name, place in required.items()}
    for task in by_priority(instance):
        if task.name not in slots and (slot := earliest_slot(task, slots, known)) is not None:
            slots[task.name] = slot
    yield from repair(instance, Schedule(slots), "main")
    return "finished"
