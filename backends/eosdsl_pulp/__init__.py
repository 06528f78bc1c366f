"""The CBC and HiGHS back ends, through PuLP."""

from eosdsl_pulp.cbc import Cbc
from eosdsl_pulp.highs import Highs

__all__ = ["Cbc", "Highs"]
