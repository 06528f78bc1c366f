from statistics import fmean

import pytest

from eosdsl import InputError, cap, load, parse
from eosdsl.experiments.generator import generate
from support import run


@pytest.mark.parametrize(
    ("size", "separations", "limit", "width"),
    [(10, 13, 2, 6), (20, 57, 2, 12), (30, 130, 4, 18), (40, 234, 5, 24), (50, 367, 6, 30)],
)
def test_the_shape_is_that_of_table_1(size, separations, limit, width):
    instance = generate(size, seed=7)
    capacity, *seps = instance.hidden
    assert (len(instance.tasks), instance.horizon) == (size, 3 * size)
    assert capacity == cap(limit, width)
    assert len({frozenset(rule.task_names()) for rule in seps}) == len(seps) == separations
    assert list(map(str, instance.language)) == [
        "sep(*, *, 2..10)",
        f"cap({max(1, limit - 2)}..{limit + 2}, {width - 2}..{width + 2})",
    ]


def test_the_draws_follow_section_5_1():
    instance = generate(300)
    priorities = [task.priority for task in instance.tasks]
    assert 0.5 <= min(priorities) < 0.6 and 1.9 < max(priorities) <= 2
    assert fmean(len(list(task.window)) for task in instance.tasks) == pytest.approx(300, rel=0.15)
    assert {rule.gap for rule in instance.hidden[1:]} == {2, 3, 4, 5}


def test_the_seed_decides_the_instance():
    assert generate(10, 1) == generate(10, 1) != generate(10, 2)


@pytest.mark.parametrize(("size", "seed"), [(1, 0), (10, -1), (2.5, 0), (10**6, 0)])
def test_bad_arguments_are_refused(size, seed):
    with pytest.raises(InputError):
        generate(size, seed)


def test_the_command_prints_or_writes(tmp_path):
    assert parse(run("generate", 10, "--seed", 3).stdout) == generate(10, 3)
    assert run("generate", 12, "-o", tmp_path / "a.json").returncode == 0
    assert load(tmp_path / "a.json") == generate(12)
