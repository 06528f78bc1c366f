"""Small instances with every feature of the language, few enough for brute force."""

from hypothesis import strategies as st

from eosdsl import ANY, Model, access, budget, cap, forbid, require, sep
from eosdsl.model.schedule import place_at

KINDS = ("sep", "sep", "cap", "wild_sep", "angle", "forbid", "budget", "require")
PRIORITIES = st.sampled_from([1, 2, 3, 0.4, 0.6, 1.25, 7])


@st.composite
def rules(draw, instance, kinds=KINDS):
    """One rule about the tasks of an instance that has at least two."""
    kind = draw(st.sampled_from(kinds))
    first, second, *others = draw(st.permutations(instance.tasks))
    on = draw(st.sampled_from([(), *((lane,) for lane in instance.lanes if lane)]))
    reach = st.integers(1, instance.horizon + 2)
    if kind == "sep":
        return sep(first, second, draw(reach), on=on)
    if kind == "wild_sep":
        return sep(ANY, draw(st.sampled_from([ANY, first])), draw(st.integers(1, 3)), on=on)
    if kind == "cap":
        return cap(draw(st.integers(1, 3)), draw(reach), on=on)
    if kind == "angle":
        angle = draw(st.sampled_from([0, 0.2, 10, 10.1, 25]))
        return sep(ANY, ANY, draw(st.integers(1, 4)), from_angle=angle, on=on)
    if kind == "budget":
        return budget("memory", draw(st.sampled_from([0, 0.3, 2, 3.1])), on=on)
    if kind == "require":
        return require(first)
    places = {}
    for task in [first, second, *others][: draw(st.integers(1, 3))]:
        seen = draw(st.sampled_from(task.accesses))
        places[task.name] = place_at(seen.satellite, draw(st.sampled_from(list(seen.window))))
    return forbid(places)


@st.composite
def models(draw, max_tasks=5, max_satellites=2, design=None):
    """Tasks with holes in their windows, angles and memory, and no rules yet."""
    horizon = draw(st.integers(1, 9))
    model = Model(horizon)
    count = draw(st.integers(1, max_satellites))
    lanes = [model.satellite(f"S{n}", design=design) for n in range(count)] if count > 1 else [None]
    pitched = draw(st.integers(0, 4)) == 0
    for number in range(max_tasks - draw(st.integers(0, max_tasks))):
        slots = draw(st.lists(st.integers(1, horizon), min_size=1, max_size=3, unique=True))
        cut = draw(st.integers(1, len(slots)))
        accesses = [
            access(
                part,
                on=draw(st.sampled_from(lanes)),
                angle=draw(st.sampled_from([0.1, 0.3, -9.9, 10.2, 20])),
                pitch=(draw(st.sampled_from([0, 15])), -10) if pitched else None,
            )
            for part in (slots[:cut], slots[cut:])
            if part
        ]
        uses = {"memory": draw(st.sampled_from([0, 0.1, 0.2, 1, 2]))}
        model.task(f"T{number}", draw(PRIORITIES), accesses=accesses, uses=uses)
    return model


@st.composite
def instances(draw, known=KINDS, hidden=(), **shape):
    """An instance with known and hidden rules of the given kinds."""
    model = draw(models(**shape))
    bare = model.build()
    model.hidden()
    if len(bare.tasks) > 1:
        if known:
            model.known(*draw(st.lists(rules(bare, known), max_size=2 if hidden else 6)))
        if hidden:
            model.hidden(*draw(st.lists(rules(bare, hidden), max_size=6)))
    return model.build()
