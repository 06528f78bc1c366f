"""Bounds on a part that need little or no solver.

    counting    tasks matched to blocks of time, each as wide as a cap
    selection   a small model that chooses tasks under the caps alone
    paths       one lane as paths through time, with a price on slews
    prices      a Lagrangian bound from those paths, for slews that draw on stores

Of the other sub-packages of `solving` it imports `presolve` and `mip`.
"""
