"""The SPOT5 reader, on a small problem of our own and on published ones."""

from decimal import Decimal

import pytest

import eosdsl
from eosdsl import budget, forbid
from eosdsl.errors import InputError
from eosdsl.missions.spot5 import looks_like_spot5, read_spot5
from eosdsl.solving.reference import solve
from support import SHARED, needs_shared

SAMPLE = """4
0 5 3 1 451.1499999 2 451.2 3 450.95 42510 1
1 4 1 13 902.3
2 3 2 1 0 3 451.15
3 2 1 2 0
3
2 1 0 13 1 13 3
3 3 2 0 2 1 2
1353.45
"""


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "case.spot").write_text(text, encoding=encoding)
    return read_spot5(path)


def test_photographs_become_tasks_and_tuples_become_forbids(tmp_path):
    instance = read(tmp_path, SAMPLE)
    windows = {task.name: list(task.window) for task in instance.tasks}
    assert windows == {"P0": [1, 2, 3], "P1": [13], "P2": [1], "P2b": [3], "P3": [2]}
    assert instance.task("P0").amount("recorder") == Decimal("451.15")
    assert set(instance.known) == {
        forbid({"P2": 1, "P2b": 3}),
        forbid({"P1": 13, "P0": 1}),
        forbid({"P1": 13, "P0": 3}),
        forbid({"P3": 2, "P2": 1, "P0": 2}),
        budget("recorder", 1353.45),
    }
    assert solve(instance).value == 12
    eosdsl.save(instance, tmp_path / "case.eos")
    assert eosdsl.load(tmp_path / "case.eos") == instance


def test_the_stated_capacity_holds_200_units_whether_or_not_it_is_counted(tmp_path):
    text = SAMPLE.replace("1353.45", "90000")
    assert read(tmp_path, text).known[-1] == budget("recorder", 90230)
    assert read(tmp_path, text.replace("\n3\n", "\n2\n")) == read(tmp_path, text)


def test_the_way_a_file_was_saved_does_not_matter(tmp_path):
    saved = SAMPLE.replace(" ", "\t").replace("\n", " \r\n\r\n")
    assert read(tmp_path, saved, "utf-16") == read(tmp_path, SAMPLE)


def test_it_is_told_from_other_formats():
    assert looks_like_spot5(SAMPLE)
    assert not any(map(looks_like_spot5, ["horizon 4\n", "4\n", "name,lat\n0 1 1 1 0\n"]))


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("1 4 1 13", "1 four 1 13", 3, "not a number"),
        ("1 4 1 13", "1 0 1 13", 3, "priority"),
        ("1 4 1 13", "0 4 1 13", 3, "listed twice"),
        ("1 4 1 13", "1 4 1 7", 3, "instrument"),
        ("1 4 1 13", "1 4 2 13", 3, "a photograph needs"),
        ("2 1 0 13 1", "2 1 9 13 1", 7, "no photograph 9"),
        ("2 1 0 13 1", "2 1 0 2 1", 7, "cannot use instrument 2"),
        ("13 1 13 3", "13 1 13", 7, "whole tuples"),
        ("1353.45\n", "", 8, "the file ends"),
        ("\n3\n", "\n1\n", 8, "more than the 1"),
    ],
)
def test_a_fault_is_reported_with_its_line(tmp_path, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(tmp_path, SAMPLE.replace(old, new))
    assert (caught.value.line, caught.value.file) == (line, str(tmp_path / "case.spot"))


@needs_shared
@pytest.mark.parametrize(("number", "optimum"), [(54, 70), (29, 12032), (503, 9096), (1502, 61158)])
def test_published_optima(number, optimum):
    result = solve(read_spot5(SHARED / "data" / "spot5" / "spot" / f"{number}.spot"))
    assert (result.status, result.value) == ("optimal", optimum)
