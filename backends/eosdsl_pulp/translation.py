"""The linear model in PuLP's terms."""

from typing import Any

import pulp

from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import LinearModel


def to_problem(model: LinearModel, clock: Clock) -> Any:
    """A problem that minimises the negated objective, with its variables in the model's order.

    When maximising, CBC flips the sign of a warm start and HiGHS that of its bound.
    """
    problem = pulp.LpProblem("eosdsl", pulp.LpMinimize)
    columns = []
    # PuLP sorts variables by name, so names of one length keep the order.
    for number, upper in enumerate(model.upper.tolist()):
        clock.check()
        columns.append(problem.add_variable(f"x{number:09}", 0, upper, pulp.LpInteger))
    # Zero terms stay in, since PuLP drops a variable that nothing mentions.
    costs = zip(columns, (-model.objective).tolist(), strict=True)
    problem.setObjective(pulp.LpAffineExpression(costs))
    for rows, sense in ((model.at_most, pulp.LpConstraintLE), (model.exactly, pulp.LpConstraintEQ)):
        for members, weights, limit in rows:
            clock.check()
            terms = zip(map(columns.__getitem__, members), weights, strict=True)
            problem.addConstraint(
                pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=limit)
            )
    return problem
