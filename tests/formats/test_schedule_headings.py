"""Slots that a table counts or spells in another way are never misread."""

import pytest

import eosdsl
from eosdsl.errors import InputError
from eosdsl.formats.schedule_files import load_schedule


@pytest.fixture
def slot(tmp_path):
    def read(heading, cell="12"):
        (tmp_path / "s.csv").write_text(f"task (name);{heading}\nA;{cell}\n", "utf-8")
        instance = eosdsl.parse("horizon 20 task A priority 1 window 1..20")
        return load_schedule(tmp_path / "s.csv", instance)["A"]

    return read


@pytest.mark.parametrize("qualifier", ["1-based", "no.", "10 s each", "1..20", "of 20", "v2", "t"])
def test_harmless_qualifiers(slot, qualifier):
    assert slot(f"slot ({qualifier})") == 12


@pytest.mark.parametrize(
    ("qualifier", "word"),
    [("from 0", "0"), ("zero-based", "zero"), ("s", "s"), ("last", "last"), ("t-1", "-1")],
)
def test_another_count_is_refused_by_name(slot, qualifier, word):
    with pytest.raises(InputError, match=f"line 1: .*says '{word}'"):
        slot(f"slot ({qualifier})")


def test_an_exponent_must_show_every_digit(slot):
    assert slot("slot", "1.2E+01") == slot("slot", "1,20E+01") == 12
    for cell in ("1E+01", "1.25E+01"):
        with pytest.raises(InputError, match="a slot is"):
            slot("slot", cell)
