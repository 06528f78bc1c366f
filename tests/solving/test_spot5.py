"""The SPOT5 reader, on a small problem and on random ones."""

import random
from decimal import Decimal
from itertools import product

import pytest
from ortools.sat.python import cp_model

import eosdsl
from eosdsl import InputError, budget, forbid, solve
from eosdsl.missions.spot5 import looks_like_spot5, read_spot5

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


def random_problem(seed, size=40, capacity=12):
    """The text of a problem, and its optimum by a direct model on CP-SAT."""
    draw, model = random.Random(seed), cp_model.CpModel()
    ways = [draw.choice([(1, 2, 3), (1, 2, 3), (2,), (13,)]) for _ in range(size)]
    weights = [draw.choice([1, 2, 5, 1000, 2000]) for _ in range(size)]
    taken = {(n, way): model.new_bool_var("") for n in range(size) for way in ways[n]}
    units = {key: draw.choice([0, 1, 1, 2]) for key in taken}
    lines = [str(size)]
    for n in range(size):
        model.add_at_most_one(taken[n, way] for way in ways[n])
        uses = " ".join(f"{way} {451.15 * units[n, way]}" for way in ways[n])
        lines.append(f"{n} {weights[n]} {len(ways[n])} {uses}")
    arities = [2] * 4 * size + [3] * size
    lines.append(str(len(arities) + 1))
    for arity in arities:
        photographs = draw.sample(range(size), arity)
        choices = list(product(*(ways[n] for n in photographs)))
        tuples = draw.sample(choices, min(len(choices), 3))
        for values in tuples:
            model.add(sum(taken[key] for key in zip(photographs, values, strict=True)) < arity)
        lines.append(" ".join(map(str, [arity, *photographs, *sum(tuples, ())])))
    lines.append(f"{451.15 * capacity:.2f}")
    model.add(sum(units[key] * taken[key] for key in taken) <= capacity)
    model.maximize(sum(weights[n] * taken[n, way] for n, way in taken))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return "\n".join(lines), round(solver.objective_value)


@pytest.mark.parametrize("seed", range(4))
def test_optima_agree_with_a_direct_model(tmp_path, seed):
    text, optimum = random_problem(seed)
    result = solve(read(tmp_path, text))
    assert (result.status, result.value) == ("optimal", optimum)
