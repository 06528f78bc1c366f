"""Random instances by the recipe of the paper's section 5.1."""

from itertools import combinations

import numpy as np

from eosdsl.model.builder import Model
from eosdsl.model.instance import Instance
from eosdsl.model.limits import MAX_RULES, check_limit
from eosdsl.model.rules.capacity import cap
from eosdsl.model.rules.sep_syntax import sep
from eosdsl.model.scalars import ANY, as_whole
from eosdsl.model.window import span

SEPARATED_SHARE = 0.3  # of all pairs of tasks, as in the paper
CAP_RADIUS = 2  # the language admits limits and widths this close to the true ones


def generate(size: int, seed: int = 0) -> Instance:
    """An instance of `size` tasks with hidden rules. Equal arguments give equal instances."""
    size, seed = as_whole(size, "the size", least=2), as_whole(seed, "the seed", least=0)
    separations = int(SEPARATED_SHARE * (size * (size - 1) // 2))
    check_limit("the number of hidden separations", separations, MAX_RULES)
    random = np.random.default_rng([size, seed])
    horizon = 3 * size
    model = Model(horizon)

    tasks = []
    for number in range(1, size + 1):
        priority = round(float(random.uniform(0.5, 2.0)), 3)
        first, last = sorted(random.integers(1, horizon, size=2, endpoint=True).tolist())
        tasks.append(model.task(f"T{number}", priority, span(first, last)))

    # The paper's sentence on the limit is cut off; this gives the values of its Table 1.
    limit, width = max(2, round(size / 8)), horizon // 5
    model.hidden(cap(limit, width))
    pairs = list(combinations(tasks, 2))
    for chosen in sorted(random.choice(len(pairs), separations, replace=False)):
        one, other = pairs[chosen]
        model.hidden(sep(one, other, int(random.integers(2, 5, endpoint=True))))

    limits, widths = (span(max(1, true - CAP_RADIUS), true + CAP_RADIUS) for true in (limit, width))
    model.language(sep(ANY, ANY, span(2, 10)), cap(limits, widths))
    return model.build()
