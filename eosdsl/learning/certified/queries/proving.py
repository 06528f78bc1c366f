"""In a wide language: the next test of whatever is guessed to stand in a proposal's way."""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.inference.candidates import Candidates, family_numbers
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.learning.certified.inference.refusals import RefusalFamily
from eosdsl.learning.certified.params import PROOF
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.pair_tests import PairTests, turn_fails
from eosdsl.learning.certified.queries.probes import chances_of
from eosdsl.learning.certified.queries.quota_tests import QuotaTests, without_an_end
from eosdsl.learning.certified.queries.witnesses import Candidate
from eosdsl.model.arrays import Floats, Placements


def proof_question(proposal: Placements, cleared: Cleared) -> Placements | None:
    """An open question, or None if the guesses suggest none."""
    return next((one for one in _questions(proposal, cleared) if one is not None), None)


def _questions(proposal: Placements, cleared: Cleared) -> Iterator[Placements | None]:
    """Those whose rules would bar the most come first."""
    posterior, proposal = cleared.posterior, cleared.table.in_time_order(proposal)
    language, candidates = posterior.space.language, posterior.space.open_candidates(proposal)
    chances = chances_of(candidates, posterior)
    is_pair = language.are(AngleFamily, candidates.unknowns) | language.are(
        PairFamily, candidates.unknowns
    )
    for family in language.of_kind(AngleFamily):
        own = family_numbers(candidates.unknowns) == family.number
        gaps = candidates.unknowns[own] - family.start
        chances[own] = turn_fails(posterior, family, gaps, candidates.levels[own])
    is_run = language.span_runs(candidates.unknowns)
    is_spacing = candidates.unknowns == language.spacings(candidates.unknowns)
    yield without_an_end(proposal, cleared)
    for cause in _likely(candidates, chances * (~is_pair & ~is_run)):
        yield _single(cause.ends[0], cause, cleared)
    pairs = []
    for cause in _likely(candidates, chances * is_pair):
        pairs.append(PairTests(cleared, cause))
        yield pairs[-1].general()
    run = None
    if 1 - posterior.caps_pass(candidates.where(~is_spacing)) >= PROOF.likely:
        ends = candidates.ends[np.argmax(chances * (is_run & ~is_spacing))].tolist()
        first, last = map(proposal.tolist().index, ends)
        part = proposal[first : last + 1]
        # Where the doubt is spread over many limits, testing them one by one would be slow.
        if 1 - posterior.caps_pass(posterior.space.open_candidates(part)) < PROOF.likely:
            part = proposal[cleared.table.lane[proposal] == cleared.table.lane[part[0]]]
        run = QuotaTests(cleared, part)
        yield run.question()
    yield from (tests.local() for tests in pairs)
    if run is not None:
        yield run.own_run()


def _likely(candidates: Candidates, chances: Floats) -> Iterator[Candidate]:
    for index in np.argsort(-chances.round(1), kind="stable")[: PROOF.causes].tolist():
        if chances[index] >= PROOF.likely:
            unknown, level = int(candidates.unknowns[index]), int(candidates.levels[index])
            yield Candidate(unknown, level, candidates.ends[index])


def _single(placement: int, cause: Candidate, cleared: Cleared) -> Placements | None:
    """The suspected task in a cleared slot, or a cleared task in the suspected slot."""
    table, language = cleared.table, cleared.posterior.space.language
    is_task = bool(language.are(RefusalFamily, np.array([cause.unknown]))[0])
    same, other = (table.task, cleared.slots) if is_task else (table.time, cleared.tasks)
    alike = np.flatnonzero((same == same[placement]) & (table.lane == table.lane[placement]))
    return cleared.first_open([*alike[other[alike], None], np.array([placement])])
