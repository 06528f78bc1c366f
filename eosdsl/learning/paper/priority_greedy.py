"""The paper's baseline PG: Priority Greedy."""

from eosdsl.learning.events import Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE, place_required
from eosdsl.learning.paper.deadline import timed, within_time_limit
from eosdsl.learning.paper.steps import by_priority, covered_instance, earliest_slot, repair
from eosdsl.model.schedule import Schedule, slot_of
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock


@within_time_limit
def priority_greedy(setting: Setting, clock: Clock) -> Steps[str]:
    """Schedule by descending priority, then drop the cheapest tasks until the oracle accepts."""
    instance = covered_instance(setting, ranks_tasks=True)
    required = yield from place_required(setting)
    if required is None:
        return NO_SCHEDULE
    known = Prohibitions(instance, timed(instance.prohibitions, clock))
    slots = {name: slot_of(place) for name, place in required.items()}
    for task in by_priority(instance):
        if task.name in slots:
            continue
        if (slot := earliest_slot(task, slots, known, clock)) is not None:
            slots[task.name] = slot
    yield from repair(instance, Schedule(slots), "main")
    return "finished"
