"""The two spellings of the language, and the values that they build."""

import pickle
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from functools import partial

import numpy as np
import pytest

from eosdsl import (
    ANY,
    InputError,
    Model,
    access,
    budget,
    cap,
    forbid,
    lag,
    load,
    parse,
    quota,
    require,
    sep,
    span,
)
from support import EXAMPLES


def test_builder_and_text_give_the_papers_example():
    model = Model(horizon=10)
    a = model.task("A", priority=3, window=span(2, 4))
    b = model.task("B", priority=2, window=span(3, 5))
    model.task("São Paulo", priority=2, window={7, 8})
    model.language(sep(ANY, ANY, span(2, 4)), cap(span(1, 2), span(3, 5)))
    model.hidden(sep(a, b, 3), cap(1, 5))
    assert model.build() == load(EXAMPLES / "three_targets.eos")
    assert hash(model.build()) == hash(load(EXAMPLES / "three_targets.eos"))


def test_builder_and_text_agree_on_every_feature():
    model = Model(30, start="2026-05-31T13:11:00+02:00", slot_seconds=2.5)
    one, two = model.satellite("One", design="P"), model.satellite("Two", design="P")
    seen = [
        access(span(1, 4), on=one, angle=-3.5, pitch=(20, -20)),
        access([9, span(11, 12)], on=two, angle=0.1, pitch=(5, -5)),
    ]
    a = model.task("A", 0.4, accesses=seen, location=(48.85, 2.35), uses={"memory": 1.5})
    model.task("B", accesses=[access(3, on="One", angle=7, pitch=(0, 0))])
    model.known(require(a), budget("memory", 2, on=one), forbid({a: (one, 2), "B": ("One", 3)}))
    model.language(sep(ANY, ANY, span(2, ANY), by_angle=True), cap(ANY, 5, on=[one, two]))
    model.hidden(sep(ANY, ANY, 3, from_angle=10.5), sep(a, ANY, 2, on=two))
    assert model.build() == parse("""
        horizon 30; start 2026-05-31T11:11:00Z; slot 2.5
        satellite One design P
        satellite Two design P
        task A priority 0.4 at 48.85, 2.35 uses memory 1.5
          window 1..4 on One angle -3.5 pitch 20..-20
          window 9, 11..12 on Two angle 0.1 pitch 5..-5
        task B window 3 on One angle 7 pitch 0..0
        known { require(A) budget(memory, 2) on One forbid(A at 2 on One, B at 3 on One) }
        language { sep(*, *, 2..*) by angle; cap(*, 5) on One, Two }
        hidden { sep(*, *, 3) from angle 10.5; sep(A, *, 2) on Two }
    """)


@pytest.mark.parametrize(
    "window",
    [range(2, 5), [4, 2, 3, 3], {2, 3, 4}, np.arange(2, 5), [span(2, 3), 4], iter([2, 3, 4])],
)
def test_a_window_may_be_any_collection_of_slots(window):
    assert list(Model(5).task("A", window=window).window) == [2, 3, 4]


def test_absent_blocks_differ_from_empty_ones():
    absent, empty = parse("horizon 3"), parse("horizon 3 language {} hidden {}")
    assert list(map(str, absent.language)) == ["sep(*, *, *)", "cap(*, *)"]
    assert (absent.hidden, empty.hidden, empty.language) == (None, (), ())


def test_values_add_as_the_decimals_written():
    instance = parse("horizon 1 task A priority 0.1 window 1 task B priority 0.2 window 1")
    assert instance.value(["A", "B"]) == 0.3


def test_slots_are_instants_in_utc():
    start = datetime(2026, 1, 1, 1, tzinfo=timezone(timedelta(hours=1)))
    instance = Model(9, start=start, slot_seconds=Decimal("0.1")).build()
    assert instance.time_of(4) == datetime(2026, 1, 1, 0, 0, 0, 300_000, tzinfo=UTC)


def test_instances_and_schedules_are_immutable_and_picklable():
    instance = load(EXAMPLES / "three_targets.eos")
    schedule = instance.schedule({"Sa\u0303o Paulo": 7, "A": 2})
    assert list(schedule) == ["A", "São Paulo"]
    assert len(instance.table) == 8
    assert pickle.loads(pickle.dumps((instance, schedule))) == (instance, schedule)
    with pytest.raises(AttributeError):
        instance.horizon = 3
    with pytest.raises(TypeError):
        schedule["B"] = 3


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m: m.task("B", float("nan"), 1), "NaN"),
        (lambda m: m.task("B", True, 1), "True"),
        (lambda m: m.task("B", "3", 1), "'3'"),
        (lambda m: m.task("B", -1, 1), "-1"),
        (lambda m: m.task("B", window="1..3"), "'1..3'"),
        (lambda m: m.task("B", window=[]), "empty"),
        (lambda m: m.task("B", window=1.5), "1.5"),
        (lambda m: m.task("B", window=range(1, 10**14)), "past the horizon"),
        (lambda m: m.task("B"), "no window"),
        (lambda m: m.task("B", accesses=[span(1, 2)]), "not an access"),
        (lambda m: m.task("B", window=1, uses=["memory"]), "uses"),
        (lambda m: m.task("B", window=1, location=(1, 2, 3)), "location"),
        (lambda m: m.task(3, window=1), "name"),
        (lambda m: m.task("A", window=1), "twice"),
        (lambda m: m.known(sep("A", "Z", 2)), "no task Z"),
        (lambda m: m.known(sep("A", "A", 2)), "twice"),
        (lambda m: m.known("cap(1, 2)"), "not a rule"),
        (lambda m: m.known([cap(1, 2)]), "not a rule"),
        (lambda m: m.hidden(cap(ANY, 2)), "not a rule"),
        (lambda m: m.language(require("A")), "not a template"),
        (lambda m: m.known(cap(0, 2)), "limit is 0"),
        (lambda m: m.known(forbid({})), "no task"),
    ],
)
def test_mistakes_in_python_raise_input_errors(mistake, cause):
    model = Model(5)
    model.task("A", window=1)
    with pytest.raises(InputError, match=cause) as caught:
        mistake(model)
        model.build()
    assert caught.value.remedy


@pytest.mark.parametrize(
    "slots", [{1, 5}, frozenset([1]), [1, 5], {1: 5}, range(1, 9, 2), iter([1, 5]), "1..5"]
)
def test_a_collection_in_place_of_a_range_is_pointed_to_span(slots):
    for make in (partial(quota, 1), partial(lag, "A", "B")):
        with pytest.raises(InputError, match=r"such as span\(3, 9\)"):
            make(slots)
