"""The level of a resource that refills, such as a battery's charge. The rule is `store`.

In reading order:
    supply   what a store gains in each slot, and its exact level as tasks draw on it
    stock    one satellite's store as arrays over placements, for solvers and searches

It imports `placements` and what that builds on.
"""
