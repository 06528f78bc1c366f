"""The CBC and HiGHS back ends, through PuLP.

In reading order:
    translation   the linear model in PuLP's terms
    highs         HiGHS, in this process
    cbc           CBC, as a program of its own

It imports PuLP, highspy, `eosdsl.solving` and `eosdsl.errors`. eosdsl finds it by entry point.
"""

from eosdsl_pulp.cbc import Cbc
from eosdsl_pulp.highs import Highs

__all__ = ["Cbc", "Highs"]
