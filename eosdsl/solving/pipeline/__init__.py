"""The order of OptSol's steps, and what is kept between calls.

    solve_pass      presolve, split, and share the time among the parts
    part_solver     one part, from cheap steps to costly ones
    slew_solver     the same, where slews draw on a store
    lazy_stores     stores, left out until one runs dry
    incumbent       the best schedule, checked against the rules themselves
    history         what earlier calls prove about this one
    infeasibility   a minimal set of rules that conflict

It imports all the other sub-packages of `solving`.
"""
