"""Instances with durations, worths, quotas, stores, pairs and slews, and results made by hand."""

from contextlib import suppress
from random import Random

from hypothesis import strategies as st

import eosdsl
from eosdsl import ANY, InputError, Model, Result, access, span
from eosdsl.model.schedule import place_at
from eosdsl.solving.result import Timing
from support import EXAMPLES

ORBIT = tuple((EXAMPLES / "pleiades.tle").read_text().splitlines()[1:3])
START = "2026-05-31T11:11:00Z"
PROHIBITIONS = ("quota", "store", "store", "lag", "sep", "wild_sep", "cap", "budget")
AMOUNTS = st.sampled_from([0, 0.1, 0.2, 1, 2])
RESOURCES = ("battery", "memory")
KINDS = ("quota", "lag", "together", "store", "slew", "sep", "cap", "budget", "require")
FEATURES = (*KINDS, "duration", "worth", "using", "draw")

STEREO = eosdsl.parse("""
    horizon 120  start 2026-05-31T11:11:00Z  slot 10  satellite North
    task Paris priority 5 duration 3 uses battery 4.5  window 19..27 worth 4  window 88..95
    task Again duration 3 uses battery 3  window 24..33
    task Porto  window 36..41 using battery 1
    task Rome duration 8 uses battery 9  window 55..75
    known {
      quota(0, 60..70)  quota(2, 15..34)
      store(battery, 14) from 12 gains 0.2 in 1..40 gains -0.1 in 41..80
      together(Paris, Again)  lag(Paris, Again, 3..9)
    }""")
PLAN = {"Paris": 20, "Again": 27, "Porto": 38}


def result_of(instance, places):
    schedule = instance.schedule(places)
    return Result(
        status="feasible",
        value=instance.value(schedule),
        bound=None,
        schedule=schedule,
        stopped="time_limit",
        backend="scip",
        formulation="",
        solver_calls=0,
        time=Timing(),
        instance=instance,
    )


@st.composite
def spans(draw, least, most):
    low = draw(st.integers(least, most))
    return span(low, draw(st.integers(low, most)))


@st.composite
def mission_rules(draw, instance, kinds):
    kind, horizon = draw(st.sampled_from(kinds)), instance.horizon
    first, second, *others = draw(st.permutations(instance.tasks))
    on = draw(st.sampled_from([(), *((lane,) for lane in instance.lanes if lane)]))
    if kind == "quota":
        return eosdsl.quota(draw(st.integers(0, 2)), draw(spans(1, horizon + 1)), on=on)
    if kind == "lag":
        return eosdsl.lag(first, second, draw(spans(0, horizon) | st.just(span(1, ANY))))
    if kind == "together":
        return eosdsl.together(first, second, *others[: draw(st.integers(0, 1))])
    if kind == "store":
        rates = st.sampled_from([0.1, 0.7, 2, -0.1, -0.3])
        gains = draw(st.lists(st.tuples(rates, spans(1, horizon + 1)), max_size=3))
        full, initial = draw(st.sampled_from([(3, None), (2.3, 0.3), (1, 0), (2, 1.2)]))
        return eosdsl.store("battery", full, initial, gains, on=on)
    if kind == "slew":
        frame, from_nadir = draw(st.sampled_from(["orbit", "inertial"])), draw(st.booleans())
        settle = draw(st.sampled_from([0, 2.5]))
        return eosdsl.slew(1.5, 0.4, settle, frame=frame, from_nadir=from_nadir, on=on)
    if kind == "budget":
        return eosdsl.budget("battery", draw(st.sampled_from([0.3, 2, 3.1])), on=on)
    if kind == "cap":
        return eosdsl.cap(draw(st.integers(1, 2)), draw(st.integers(1, 4)), on=on)
    pair = (first, second) if kind == "sep" else (ANY, draw(st.sampled_from([ANY, first])))
    return eosdsl.sep(*pair, draw(st.integers(1, 3)), on=on)


@st.composite
def missions(draw, known=(*PROHIBITIONS, "together", "slew"), hidden=(*PROHIBITIONS, "slew")):
    """Two to four tasks over western Europe, few enough for brute force."""
    horizon = draw(st.integers(3, 10))
    model = Model(horizon, start="2026-05-31T11:14:00Z", slot_seconds=10)
    count = draw(st.integers(1, 2))
    satellites = [model.satellite(f"S{number}", orbit=ORBIT) for number in range(count)]
    for number in range(draw(st.integers(2, 4))):
        slots = draw(st.lists(st.integers(1, horizon), min_size=1, max_size=3, unique=True))
        cut = draw(st.integers(1, len(slots)))
        accesses = [
            access(
                part,
                on=draw(st.sampled_from(satellites)) if count > 1 else None,
                worth=draw(st.sampled_from([None, None, 0.3, 4])),
                uses=draw(st.none() | st.fixed_dictionaries({"battery": AMOUNTS})),
            )
            for part in (slots[:cut], slots[cut:])
            if part
        ]
        model.task(
            f"T{number}",
            draw(st.sampled_from([1, 2, 0.6])),
            accesses=accesses,
            location=(draw(st.integers(44, 50)), draw(st.integers(-3, 3))),
            uses={"battery": draw(AMOUNTS)},
            duration=draw(st.sampled_from([0, 0, 1, 2, 3])),
            altitude=draw(st.sampled_from([0, 0, 812.5])),
        )
    bare = model.build()
    for add, kinds in ((model.known, known), (model.hidden, hidden)):
        add()
        for rule in draw(st.lists(mission_rules(bare, kinds), max_size=3)) if kinds else ():
            with suppress(InputError):  # a store that runs dry by itself
                rule.check(bare)
                add(rule)
    return model.build()


@st.composite
def schedules_of(draw, instance):
    """Within the windows, whatever the rules."""
    places = {}
    for task in instance.tasks:
        own = [place_at(a.satellite, slot) for a in task.accesses for slot in a.window]
        places[task.name] = draw(st.sampled_from([*own, None]))
    return instance.schedule({name: at for name, at in places.items() if at is not None})


def random_mission(seed, tasks=5, horizon=10, longest=3, features=None, awkward=True):
    """Each feature is in about half of the cases, unless `features` names those to use.

    Unless it is `awkward`, its numbers are modest, with at most eight decimal places.
    """
    draw, third = Random(seed), 1 / 3 if awkward else 0.3333
    if features is None:
        features = {feature for feature in FEATURES if draw.random() < 0.55}
    model = Model(horizon, start="2026-05-31T11:14:00Z", slot_seconds=5)
    count = draw.choice([1, 1, 2, 3])
    lanes = [model.satellite(f"S{number}", orbit=ORBIT) for number in range(count)]
    lanes = lanes if count > 1 else [None]
    durations = draw.choice([[0, 1, 2, 3], [0, 0, 2], [2], [1, 2]])
    # Ties, thirds and amounts that only just fit are where rounding shows.
    values = draw.choice([[1], [1, 2, 3, 0.6], [1, 2, 3, 5, 8], [third, 2 * third, 1, 1.000001]])
    amounts = draw.choice([[0, 1, 2], [0.1, 0.2, 0.5, 1], [0, 0.4999999, 0.5, 1.0000001]])

    if awkward and draw.random() < 0.1:
        amounts = [1e-12, 0.5, 1, 1e25]

    def uses():
        return {resource: draw.choice(amounts) for resource in RESOURCES}

    def window(slots):
        return access(
            slots,
            on=draw.choice(lanes),
            angle=draw.choice([0, 10, 25]),
            worth=draw.choice([None, *values]) if "worth" in features else None,
            uses=uses() if "using" in features and draw.random() < 0.5 else None,
        )

    # Names are out of order, since neither order may matter.
    for number in draw.sample(range(tasks), tasks):
        length = draw.randint(1, longest)
        first = draw.randint(1, horizon - length + 1)
        slots, cut = range(first, first + length), draw.randint(1, length)
        shift = draw.choice([0, draw.randint(0, horizon - slots[-1])])
        model.task(
            f"T{number}",
            draw.choice(values),
            accesses=[
                window(own) for own in (slots[:cut], [s + shift for s in slots[cut:]]) if own
            ],
            location=(draw.uniform(46, 48), draw.uniform(-1, 1)),
            uses=uses(),
            duration=draw.choice(durations) if "duration" in features else 0,
        )
    bare = model.build()
    for kind in sorted(features - {"duration", "worth", "using", "draw"}):
        many = tasks // 6 + 1 if kind in ("lag", "together", "sep", "quota") else 1
        for _ in range(draw.randint(1, many + (kind in ("store", "require")))):
            model.known(random_rule(draw, bare, kind, awkward=awkward))
    if "draw" in features:
        model.known(random_rule(draw, bare, "store", RESOURCES[0], awkward))
        for resource in RESOURCES[: draw.choice([1, 1, 2])]:
            model.known(random_rule(draw, bare, "slew", resource))
    return model.build()


def random_rule(draw, instance, kind, resource=None, awkward=True):
    """A slew draws on the `resource`, if one is given."""
    horizon, share = instance.horizon, max(len(instance.tasks) // 5, 1)
    on = draw.choice([(), (), *((lane,) for lane in instance.lanes if lane)])
    by_time = sorted(instance.tasks, key=lambda task: task.window.first)
    at = draw.randrange(len(by_time) - 2)
    first, second, third = draw.sample(by_time[at : at + 3], 3)

    def slots(longest=horizon):
        low = draw.randint(1, horizon)
        return span(low, low + draw.randrange(longest))

    match kind:
        case "quota":
            return eosdsl.quota(draw.randint(0, 2), slots(horizon // share), on=on)
        case "lag":
            first, second = sorted([first, second], key=by_time.index)
            low = draw.randint(0, 4)
            return eosdsl.lag(first, second, span(low, draw.choice([low, low + 3, ANY])))
        case "together":
            return eosdsl.together(first, second, *[third][: draw.randint(0, 1)])
        case "require":
            return eosdsl.require(first)
        case "cap":
            return eosdsl.cap(draw.randint(1, 3), draw.randint(2, 5), on=on)
        case "budget":
            return eosdsl.budget(draw.choice(RESOURCES), share * draw.choice([1, 2, 2.5]), on=on)
        case "sep":
            pairs = [(first, second)] * 2 + [(first, ANY), (ANY, ANY)]
            angle = draw.choice([None, None, None, 15])
            pair = draw.choice(pairs) if angle is None else (ANY, ANY)
            return eosdsl.sep(*pair, draw.randint(1, 3), from_angle=angle, on=on)
        case "slew":
            return eosdsl.slew(
                draw.choice([2, 4, 20]),
                draw.choice([1, 5]),
                draw.choice([0, 2.5]),
                frame=draw.choice(["orbit", "inertial"]),
                from_nadir=draw.random() < 0.3,
                uses=resource and {resource: draw.choice([0.01, 0.05, 0.13])},
                on=on,
            )
    while True:
        full = draw.choice([1, 1.5, 2, 3]) * draw.choice([1, share])
        rates = [0.05, 0.1, 0.5, 0.3333333, -0.1, -0.02, 1e17 if awkward else 5]
        gains = [(draw.choice(rates), slots()) for _ in range(draw.randint(0, 3))]
        initial = draw.choice([full, full / 2, 0.3])
        full = 1e15 if awkward and draw.random() < 0.1 else full
        rule = eosdsl.store(resource or draw.choice(RESOURCES), full, initial, gains, on=on)
        with suppress(InputError):  # it runs dry by itself
            rule.check(instance)
            return rule
