"""Every form of an instance or a schedule is read back without loss."""

import re
from decimal import Decimal

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from eosdsl import InputError, Model, access, budget, forbid, load, parse, require, save, sep
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.instances import fingerprint
from eosdsl.formats.schedule_files import load_schedule, save_schedule_csv
from strategies import instances
from support import EXAMPLES

HOSTILE = [
    *("task", "on", "at", "window", "sep", "forbid", "nan", "e5", "*", "12", "A at 3", "a, b, 3"),
    *('"', "\\", "#", "}", "'", "“x”", "[/bold]x", "$x$", "\x1b[31m", "=1+1", "-", " x ", "東京"),
    *("a\u00a0b", "a\r\nb", "\0", "\ufeff", "\u2028", "\x1a", "🛰", "\U000e0001", "\n\u0303"),
]
NAMES = st.sampled_from(HOSTILE) | st.text(min_size=1, max_size=5)


def reloaded(instance, folder):
    for name in ("saved.eos", "saved.json"):
        save(instance, folder / name, comment="two\nlines \x1b\r horizon 3")
        yield load(folder / name)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@given(instance=instances(hidden=("sep", "cap", "angle", "forbid", "budget")))
def test_instances(instance, folder):
    for copy in reloaded(instance, folder):
        assert copy == instance
        assert fingerprint(copy) == fingerprint(instance)


def named(name):
    model = Model(5)
    satellite, other = model.satellite(name, design=name), model.satellite("Other satellite")
    a = model.task(name, accesses=[access([1, 2], on=satellite)], uses={name: 1})
    b = model.task("Other task", accesses=[access(3, on=other)])
    model.known(sep(a, b, 2), sep(b, a, 2, on=[other, satellite]), require(a), budget(name, 1))
    model.hidden(forbid({a: (satellite, 1), b: (other, 3)}), sep(b, a, 3))
    return model.build()


def check_name(name, folder):
    instance = named(name)
    assert list(reloaded(instance, folder)) == [instance, instance]
    schedule = instance.schedule({name: (name, 2), "Other task": ("Other satellite", 3)})
    save_schedule_csv(instance, schedule, folder / "schedule.csv")
    assert load_schedule(folder / "schedule.csv", instance) == schedule


@pytest.mark.parametrize("name", HOSTILE, ids=ascii)
def test_hostile_names(name, folder):
    check_name(name, folder)


@given(name=NAMES)
def test_any_name(name, folder):
    check_name(name, folder)


@given(
    priority=st.floats(1e-300, 1e300) | st.integers(1, 10**20),
    amount=st.decimals(0, 10**6, places=25),
    angle=st.floats(-360, 360, width=32),
    latitude=st.floats(-90, 90, width=32),
)
@example(priority=1.2e-6, amount=Decimal("0.1"), angle=-0.0, latitude=1e-7)
def test_numbers(priority, amount, angle, latitude, folder):
    model = Model(1, start="0001-01-01T00:00:00.000001", slot_seconds=amount + 1)
    model.task("A", priority, 1, angle=angle, location=(latitude, 0), uses={"m": amount})
    assert list(reloaded(model, folder)) == [model.build()] * 2


@given(instances(hidden=("sep", "forbid")))
def test_rules_read_alike_in_one_token_and_in_many(instance):
    text = to_eos(instance)
    assert parse(text.replace("(", " ( ")) == parse(text) == instance


@settings(max_examples=300)
@given(st.data())
def test_damaged_text_gives_an_instance_or_an_input_error(data):
    tokens = re.findall(r"\w+|\s+|.", to_eos(named("A")))
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(tokens) - 1))
        tokens[at] = data.draw(st.sampled_from(["", *HOSTILE, *tokens]))
    try:
        instance = parse("".join(tokens), "damaged.eos")
    except InputError as error:
        assert (error.file, bool(error.line), bool(error.remedy)) == ("damaged.eos", True, True)
    else:
        assert parse(to_eos(instance)) == instance


def test_the_real_pass(folder):
    instance = load(EXAMPLES / "pleiades_pass_angles.eos")
    assert list(reloaded(instance, folder)) == [instance, instance]
