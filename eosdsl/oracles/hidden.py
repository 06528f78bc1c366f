"""The built-in oracle, which answers from an instance's hidden block."""

import random
import threading
from collections.abc import Mapping

from eosdsl.errors import InputError
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import as_decimal
from eosdsl.model.schedule import Place
from eosdsl.oracles.prohibitions import Prohibitions

# Not an oracle's own, which must pickle.
_COUNTING = threading.Lock()


class HiddenOracle:
    """Answers from the hidden rules. A flip depends on the seed and the call's number alone."""

    def __init__(self, instance: Instance, flip_rate: float, seed: int) -> None:
        self.flip_rate = flip_rate
        self._seed = seed
        self._calls = 0
        self.truth = Prohibitions(instance, (*instance.implied, *(instance.hidden or ()))).allow

    def __call__(self, schedule: Mapping[str, Place]) -> bool:
        with _COUNTING:
            number = self._calls = self._calls + 1
        draw = random.Random(f"{self._seed}/{number}").random() if self.flip_rate else 1
        return self.truth(schedule) != (draw < self.flip_rate)

    def resume_after(self, calls: int) -> None:
        """Go on with the flips that follow an earlier run's, which must not be replayed."""
        self._calls = max(self._calls, calls)


def hidden_oracle(
    instance: Model | Instance, flip_rate: float = 0.0, seed: int = 0
) -> HiddenOracle:
    """An oracle for experiments, which flips each answer independently at `flip_rate`."""
    instance = as_instance(instance)
    if instance.hidden is None:
        remedy = "Give an oracle (--oracle-cmd, or oracle= in Python), or add a hidden block."
        raise InputError("there is no oracle, and no hidden block to answer for one", remedy)
    if not 0 <= as_decimal(flip_rate, "the rate of flips") <= 1:
        raise InputError(f"the rate of flips is {flip_rate}", "Give a share from 0 to 1.")
    return HiddenOracle(instance, float(flip_rate), seed)
