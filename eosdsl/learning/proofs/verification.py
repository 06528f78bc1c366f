"""Check a certificate: its answers, each of its rules, and its bound."""

import math
import warnings
from dataclasses import replace

from eosdsl.errors import CertificateError, EosdslWarning, InputError
from eosdsl.formats.files import PathLike
from eosdsl.learning.proofs.carrying import CarriedOver
from eosdsl.learning.proofs.certificate import Certificate, load_certificate
from eosdsl.learning.proofs.checker import Measures, explanations
from eosdsl.learning.widening import may_assume
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import read_answers
from eosdsl.solving.backends import backend_names, describe_backend, is_exact, load_backend
from eosdsl.solving.clock import Clock
from eosdsl.solving.options import DEFAULT_BACKEND, as_time_limit
from eosdsl.solving.reference import solve
from eosdsl.solving.result import Result

# One solver can need hours for what another proves in seconds. So with no time limit the second
# gets this many times what the first took, and at least these seconds.
_PATIENCE = 20
_LEAST_PATIENCE = 120.0


def verify(
    path: PathLike,
    backend: str = DEFAULT_BACKEND,
    time_limit: float | None = None,
    *,
    instance: Model | Instance | None = None,
    journal: PathLike | None = None,
) -> Certificate:
    """Return the certificate if it proves its claim, and raise CertificateError if not.

    The file alone cannot show that the oracle gave its answers. They are checked against the
    `journal`, and against the hidden block of `instance`, which must be the same problem.
    The answers of its `experience` are taken on trust.

    A proof in floating point is confirmed on a second back end. If that runs out of time there
    is an EosdslWarning, and the certificate's `confirmed` is False.
    """
    clock = Clock(as_time_limit(time_limit))
    certificate = load_certificate(path)
    try:
        if instance is not None:
            _check_instance(certificate, as_instance(instance))
        _check_schedules(certificate)
    except InputError as error:
        raise CertificateError(f"{error.cause}. {error.remedy}") from None
    carried = _carried_over(certificate)
    if journal is not None:
        recorded = set(read_answers(journal, certificate.instance))
        _check_journal(certificate, recorded, carried.measures)
    _check_rules(certificate, carried)
    return _with_bound_proven(certificate, backend, clock)


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise CertificateError(f"the certificate is refused: {complaint}.")


def _check_instance(certificate: Certificate, instance: Instance) -> None:
    language = certificate.instance.assumed_language
    is_same = may_assume(instance, language) and (
        instance.without_hidden().with_language(language)
        == certificate.instance.with_language(language)
    )
    _require(is_same, "it is about another instance")
    for number, (schedule, accepted) in enumerate(certificate.answers, 1):
        if instance.hidden is not None:
            truth = instance.obeys(instance.schedule(schedule), instance.hidden)
            _require(truth == accepted, f"answer {number} is not what the hidden block says")


def _check_schedules(certificate: Certificate) -> None:
    instance = certificate.instance
    schedule = instance.schedule(certificate.schedule)
    _require(instance.obeys(schedule, instance.sure), "the schedule breaks a known rule")
    worth = instance.value(schedule)
    _require(worth == certificate.value, f"the schedule is worth {worth}, not {certificate.value}")
    accepted = not schedule or Answer(schedule, True) in certificate.answers
    _require(accepted, "no answer accepts the schedule")
    for number, answer in enumerate(certificate.answers, 1):
        # Otherwise the known rule could be the cause of a rejection.
        allowed = instance.obeys(instance.schedule(answer.schedule), instance.prohibitions)
        _require(allowed, f"the query of answer {number} breaks a known rule")
    replace(instance, hidden=tuple(lesson.rule for lesson in certificate.lessons))


def _carried_over(certificate: Certificate) -> CarriedOver:
    try:
        carried = CarriedOver(certificate.instance, certificate.experience)
        if certificate.experience:
            carried.check_unrefuted(certificate.lessons, certificate.answers)
    except CertificateError as error:
        raise CertificateError(f"the certificate is refused: {error}.") from None
    return carried


def _check_journal(certificate: Certificate, recorded: set[Answer], measures: Measures) -> None:
    """The journal must hold each answer, and nothing that tells against the proof."""
    instance, rules = certificate.instance, [lesson.rule for lesson in certificate.lessons]
    for number, answer in enumerate(certificate.answers, 1):
        _require(answer in recorded, f"answer {number} is not in the journal")
    for schedule in (answer.schedule for answer in recorded if answer.accepted):
        is_allowed = instance.obeys(schedule, rules)
        _require(is_allowed, f"the journal accepts {schedule}, which its rules forbid")
    for schedule, causes in explanations(instance, recorded, measures).items():
        _require(causes, f"the journal rejects {schedule}, which the language cannot explain")


def _check_rules(certificate: Certificate, carried: CarriedOver) -> None:
    instance = certificate.instance
    for lesson in certificate.lessons:
        is_carried = certificate.experience and not lesson.evidence
        fault = "carry over from the experience" if is_carried else "follow from its evidence"
        _require(carried.proves(lesson), f"{lesson.rule} does not {fault}")
    causes = explanations(instance, certificate.answers, carried.measures)
    for number, answer in enumerate(certificate.answers, 1):
        explained = answer.accepted or causes[answer.schedule]
        _require(explained, f"no rule of the language explains answer {number}")


def _with_bound_proven(certificate: Certificate, backend: str, clock: Clock) -> Certificate:
    rules = tuple(lesson.rule for lesson in certificate.lessons)
    relaxed = replace(certificate.instance, hidden=rules)
    first = _solve_again(certificate, relaxed, backend, max(clock.left, 0))
    if first.status != "optimal":
        raise CertificateError(
            f"the bound is not proven again: {backend} reached only {first.bound}. "
            "Give it more time, or try another back end."
        )
    if not first.solver_calls or is_exact(load_backend(backend)):
        return replace(certificate, proven_on=(backend,), confirmed=True)
    doubt = "no other back end is available"
    if second := _second_backend(backend):
        patience = max(_LEAST_PATIENCE, _PATIENCE * first.time.total)
        seconds = patience if math.isinf(clock.left) else max(clock.left, 0)
        if _solve_again(certificate, relaxed, second, seconds).status == "optimal":
            return replace(certificate, proven_on=(backend, second), confirmed=True)
        doubt = f"{second} could not confirm it in {seconds:.1f} s. Give a longer time limit"
    message = f"the bound rests on {backend} alone, which works in floating point: {doubt}."
    warnings.warn(message, EosdslWarning, stacklevel=3)
    return replace(certificate, proven_on=(backend,))


def _second_backend(first: str) -> str | None:
    """CP-SAT heads the list of names, and works in whole numbers."""
    others = (name for name in backend_names() if name != first)
    return next((name for name in others if describe_backend(name).available), None)


def _solve_again(
    certificate: Certificate, relaxed: Instance, backend: str, seconds: float
) -> Result:
    result = solve(relaxed, backend, seconds, warm_start=certificate.schedule)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    beaten = relaxed.exact_value(result.schedule or ()) > relaxed.exact_value(certificate.schedule)
    _require(not beaten, f"its rules allow a schedule worth {result.value}")
    return result
