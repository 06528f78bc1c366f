"""What follows for certain from the oracle's answers. Nothing here depends on a guess.

    candidates      the rules that a schedule could be breaking, as arrays
    family          the interface of a family of candidate rules
    refusals, caps, pairs, angles   the families whose unknowns are numbers, the shortest first
    quotas, tolerant_angles         the families that check each acceptance for itself
    language        an instance's templates as families
    common_rules    what holds whichever of several candidates does
    carried         what another day's answers prove of slews
    version_space   answers refute candidates, and a rejection's last candidate is proven

It imports `model` and `learning.events`, and nothing else of `certified`.
"""
