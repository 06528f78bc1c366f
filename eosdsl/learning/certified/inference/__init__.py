"""What follows for certain from the oracle's answers. Nothing here depends on a guess.

    candidates      the rules that a schedule could be breaking, as arrays
    family          the interface of a family of candidate rules
    caps, pairs, angles   the three families, the shortest first
    language        an instance's templates as families
    version_space   answers refute candidates, and a rejection's last candidate is proven

It imports `model` and `learning.events`, and nothing else of `certified`.
"""
