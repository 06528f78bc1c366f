"""Instances with durations, worths, quotas, stores, pairs and slews, and results made by hand."""

from contextlib import suppress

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
