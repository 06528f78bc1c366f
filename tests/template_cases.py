"""Random refusals, quotas with durations and qualified separations, and instances for them."""

from dataclasses import replace
from random import Random

from eosdsl import ANY, forbid, quota, sep, span
from eosdsl.model.pointing import MEASURES
from mission_cases import random_mission

KINDS = ("refusal", "lasting", "lasting", "qualified", "qualified", "qualified")


def bare_mission(seed, tasks=5, horizon=8):
    """With no rules. Most have durations, and half a pitch."""
    draw = Random(seed)
    features = {"worth", "duration"} if draw.random() < 0.7 else set()
    instance = random_mission(seed, tasks, horizon, features=features, awkward=False)
    if draw.random() < 0.5:
        return instance

    def pitched(task):
        own = (replace(one, pitch=(draw.randint(0, 9), -5)) for one in task.accesses)
        return replace(task, accesses=tuple(own))

    return replace(instance, tasks=tuple(map(pitched, instance.tasks)))


def new_rule(draw, instance, kinds=KINDS):
    on = draw.choice([(), (), *((lane,) for lane in instance.lanes if lane)])
    first, second = draw.sample([*instance.task_numbers], 2)
    low = draw.randint(1, instance.horizon // 2)
    slots = span(low, low + draw.randint(1, instance.horizon))
    match draw.choice(kinds):
        case "refusal":
            return forbid(first, on=on)
        case "lasting":
            lasting = draw.choices([0, *instance.durations.tolist()], k=draw.randint(1, 3))
            return quota(len(lasting) - 1, slots, lasting=lasting, on=on)
    names = draw.sample(MEASURES, draw.choice([0, 1, 1, 2]))
    angles = {name: draw.choice([0, 4.5, 10, 15]) for name in names}
    pair = draw.choice([(ANY, ANY), (ANY, ANY), (first, ANY), (ANY, first), (first, second)])
    during = draw.choice([None, slots]) if angles else slots
    return sep(*pair, draw.randint(1, 5), from_angle=angles, during=during, on=on)


def with_new_rules(seed, tasks=5):
    instance, draw = bare_mission(seed, tasks), Random(seed)
    return replace(instance, known=[new_rule(draw, instance) for _ in range(draw.randint(2, 5))])
