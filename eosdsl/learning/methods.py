"""The methods, by name."""

from eosdsl.learning.events import Method, Setting, Steps
from eosdsl.learning.greedy import greedy
from eosdsl.learning.paper.acquire_then_optimise import acquire_then_optimise
from eosdsl.learning.paper.learn_and_optimize import learn_and_optimize
from eosdsl.learning.paper.priority_greedy import priority_greedy


def certified(setting: Setting) -> Steps[str]:  # SCAFFOLD: import at the top once it exists
    from eosdsl.learning.certified.method import certified

    return certified(setting)


METHODS: dict[str, Method] = {
    "certified": certified,
    "greedy": greedy,
    "lo": learn_and_optimize,
    "fao": acquire_then_optimise,
    "pg": priority_greedy,
}
