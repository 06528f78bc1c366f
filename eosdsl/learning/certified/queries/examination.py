"""Which question to ask, given the proposals. None means that the first is sure to fail."""

from eosdsl.learning.certified.params import PROOF
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, Proposal
from eosdsl.learning.certified.queries.cap_search import cap_question
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.probes import probe
from eosdsl.learning.certified.queries.proving import proof_question
from eosdsl.model.arrays import Placements


def question_on_levels(
    first: Proposal,
    testing_caps: list[Placements],
    least: float,
    posterior: Posterior,
    local: LocalProposer,
) -> Placements | None:
    """About the caps, else the proposal if its chance is the `least` or more, else a part of it."""
    if (question := cap_question(testing_caps, posterior, local)) is not None:
        return question
    prediction = posterior.space.predict(first.chosen)
    is_whole = first.chance >= least if prediction is None else prediction
    return first.chosen if is_whole else probe(first.chosen, posterior, local)


def wide_question(first: Proposal, least: float, cleared: Cleared) -> Placements | None:
    """The proposal if it is likely, else a test of what is guessed to stop it."""
    chosen, prediction = first.chosen, cleared.space.predict(first.chosen)
    if prediction or (prediction is None and first.chance >= least):
        return chosen
    if (question := proof_question(chosen, cleared)) is not None:
        return question
    part = (
        probe(chosen, cleared.posterior, cleared.local) if first.chance > PROOF.hopeless else None
    )
    return cleared.first_open([chosen] if part is None else [part, chosen])
