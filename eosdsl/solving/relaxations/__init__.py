"""Bounds on a part that need little or no solver.

    counting      tasks matched to blocks of time, each as wide as a cap
    selection     a small model that chooses tasks under the caps alone
    prices        on tasks and stores, so that each lane may take its best path alone
    chain_bound   a Lagrangian bound from those prices and each lane's heaviest chain
    branching     branch and bound on that, where the lanes want the same task
    paths         one lane as paths through time, with a price on slews
    slew_bound    a Lagrangian bound from those paths, for slews that draw on stores

Of the other sub-packages of `solving` it imports `presolve`, `kernels` and `mip`.
"""
