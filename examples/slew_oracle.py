"""A stand-in for a simulator, with two rules that eosdsl is not told.

    eosdsl learn pass.eos --oracle-cmd "python examples/slew_oracle.py pass.eos"

It reads {"schedule": {"Paris": 21, ...}} on standard input, and prints yes or no.
"""

import json
import math
import re
import sys
from decimal import Decimal
from itertools import combinations

DEGREES_A_SLOT = 10
MOST_IMAGES, IN_SLOTS = 4, 20

# Over a single pass each task is one line. A larger oracle would call eosdsl.load.
with open(sys.argv[1], encoding="utf-8") as stream:
    rolls = dict(re.findall(r'task "?(.+?)"? priority .* angle (\S+)', stream.read()))
schedule = json.load(sys.stdin)["schedule"]
images = sorted((slot, Decimal(rolls[name])) for name, slot in schedule.items())

time_to_turn = all(
    later - earlier >= 1 + math.ceil(abs(next_roll - roll) / DEGREES_A_SLOT)
    for (earlier, roll), (later, next_roll) in combinations(images, 2)
)
stays_cool = all(
    last - first >= IN_SLOTS
    for (first, _), (last, _) in zip(images, images[MOST_IMAGES:], strict=False)
)
print("yes" if time_to_turn and stays_cool else "no")
