"""A run of `certified`, checked against brute force."""

import eosdsl
from eosdsl.learning.proofs.checker import explanations, follows
from eosdsl.oracles.answer import Answer
from support import brute_force, every_schedule


def causes(instance, schedule, accepted):
    """The rules that the checker says could reject the schedule."""
    answers = [Answer(schedule, False), *(Answer(one, True) for one in accepted)]
    return [cause.rules[0] for cause in explanations(instance, answers)[schedule]]


def check_run(instance, folder, backend="scip"):
    optimum = brute_force(instance)
    result = eosdsl.learn(instance, backend=backend)
    assert not result.contradictions
    truth = (*instance.implied, *instance.hidden)
    allowed = [s for s in every_schedule(instance) if instance.obeys(s, truth)]
    for lesson in result.lessons:
        assert lesson.proven
        assert follows(instance.with_language(result.language), lesson.rule, lesson.evidence)
        assert all(instance.obeys(schedule, [lesson.rule]) for schedule in allowed)
    for answer in result.answers:
        assert instance.obeys(answer.schedule, instance.prohibitions)
    assert len({answer.schedule for answer in result.answers}) == len(result.answers)
    if optimum is None:
        assert (result.status, result.schedule) == ("infeasible", None)
        assert brute_force(instance, result.conflict) is None
        return result
    assert all(point.bound >= optimum for point in result.progress if point.bound is not None)
    assert (result.status, result.certified, result.value) == ("optimal", True, optimum)
    assert instance.obeys(result.schedule, (*instance.sure, *instance.hidden))
    eosdsl.save_certificate(result, folder / "proof.json")
    assert eosdsl.verify(folder / "proof.json", backend, instance=instance).value == optimum
    return result
