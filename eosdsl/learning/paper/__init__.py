"""The methods of Belaid (2026), as printed.

In reading order:
    learn_and_optimize      Algorithm 1, L&O
    cca                     Algorithm 2, which learns one rule from a rejection
    acquire_then_optimise   the baseline FAO
    priority_greedy         the baseline PG
    steps                   steps that these methods share
    basis                   the candidate rules B
    separation_candidates   its separations, by pair of tasks
    capacity_candidates     its capacities, by limit
    values                  the gaps or widths that a candidate can still take
    distances               how far apart two windows let their tasks be
    deadline                the time limit inside long loops

It imports `learning.events`, `learning.optsol` and the layers below, but no other method.
"""
