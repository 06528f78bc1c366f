"""The kinds of rule that limit what tasks use.

In reading order:
    budget     a limit on the total
    knapsack   rows and cuts for a limit on a sum of exact amounts
    store      a level that refills
    as_quotas  when either is a set of quotas

It imports the modules of `rules` that are no kinds.
"""
