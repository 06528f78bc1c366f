"""The methods, by name."""

from eosdsl.learning.certified.method import certified
from eosdsl.learning.events import Method
from eosdsl.learning.greedy import greedy
from eosdsl.learning.paper.acquire_then_optimise import acquire_then_optimise
from eosdsl.learning.paper.learn_and_optimize import learn_and_optimize
from eosdsl.learning.paper.priority_greedy import priority_greedy

METHODS: dict[str, Method] = {
    "certified": certified,
    "greedy": greedy,
    "lo": learn_and_optimize,
    "fao": acquire_then_optimise,
    "pg": priority_greedy,
}
