"""A new family of candidate rules needs one class in the learner, and its case in the checker."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import eosdsl
from eosdsl.learning.certified.inference import language
from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Family
from eosdsl.model.rules import LinearRow, Rule, Template
from support import brute_force


@dataclass(frozen=True)
class Refused(Rule):
    task: str

    is_prohibition = True

    def __str__(self):
        return f"refused({self.task})"

    def breach(self, layout):
        return (self.task,) if self.task in layout.places else None

    def rows(self, table):
        yield LinearRow(table.of_task(self.task), 0)


@dataclass(frozen=True)
class AnyRefused(Template):
    satellites: tuple[str, ...] = ()

    def __str__(self):
        return "refused(*)"

    def admits(self, form):
        return False


class RefusedFamily(Family):
    """For each task, 1 if it is refused. A schedule that holds the task has level 0."""

    is_shared = False

    @staticmethod
    def reads(template):
        return isinstance(template, AnyRefused)

    def candidates(self, lane):
        tasks = self.design.instance.table.task[lane.placements]
        ends = np.stack([lane.placements] * 2, axis=1)
        return Candidates(self.start + tasks, np.zeros_like(tasks), ends)

    def rule(self, key, level):
        return Refused(self.design.instance.tasks[key].name)


@pytest.fixture
def instance():
    tasks = " ".join(f"task T{n} priority {9 - n} window {n + 1}..{n + 3}" for n in range(6))
    plain = eosdsl.parse(f"horizon 9 {tasks} hidden {{ sep(T1, T2, 4) cap(2, 4) }}")
    hidden = (*plain.hidden, Refused("T0"), Refused("T4"))
    return replace(plain, language=(*plain.language, AnyRefused()), hidden=hidden)


def test_a_template_with_no_family_is_refused(instance):
    with pytest.raises(eosdsl.InputError, match=r"cannot learn refused\(\*\)"):
        eosdsl.learn(instance)


def test_its_rules_are_learned_but_prove_nothing_until_the_checker_knows_them(
    instance, monkeypatch
):
    monkeypatch.setattr(language, "FAMILIES", (*language.FAMILIES, RefusedFamily))
    result = eosdsl.learn(instance)
    assert result.value == brute_force(instance)
    assert {Refused("T0"), Refused("T4")} <= {lesson.rule for lesson in result.lessons}
    assert (result.status, result.bound, result.contradictions) == ("feasible", None, ())
    assert "The checker does not know the template refused(*)" in result.notes[0]
