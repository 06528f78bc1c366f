"""The method that never guesses a rule, and so can prove its schedule optimal.

    method        the loop
    inference/    what follows for certain from answers: every proven rule comes from here
    query_log     what was asked, what is believed, and the best schedule so far
    probability/  estimates; they choose questions and prove nothing
    proposals/    schedules that would beat the best, and the bound
    queries/      which question to ask about a proposal
    robustness/   the audit, contradictions and drift
    batches       the questions for several jobs
    stopping      when to end without a proof
    votes         repeated answers of a noisy oracle
    pace          keeping to a time limit
    time_index    placements in order of time, for the searches
    params        every number that may be tuned

It imports `learning`'s events and OptSol, but nothing of `learning.proofs`, which checks it.
"""
