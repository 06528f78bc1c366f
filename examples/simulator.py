"""A small spacecraft simulator for simulated_pass.eos. It needs nothing from eosdsl.

    eosdsl learn examples/simulated_pass.eos --oracle-cmd "python examples/simulator.py"
    eosdsl learn examples/simulated_pass.eos --oracle-process "python examples/simulator.py --serve"

To connect your own, keep `main` and replace `is_feasible`.
"""

import json
import sys
from itertools import pairwise

ROLL_DEGREES = {
    "Bergen": -22,
    "Hamburg": 6,
    "Cologne": -9,
    "Munich": 18,
    "Zürich": -3,
    "Milan": 2,
    "Rome": 27,
    "Tunis": -14,
}
DEGREES_PER_SLOT = 6
SETTLING_SLOTS = 1
IMAGES_PER_CHARGE = 3
SLOTS_TO_RECHARGE = 18


def is_feasible(schedule):
    """`schedule` maps the name of each scheduled task to its slot."""
    images = sorted((slot, ROLL_DEGREES[name]) for name, slot in schedule.items())
    for (slot, roll), (next_slot, next_roll) in pairwise(images):
        if next_slot - slot < SETTLING_SLOTS + abs(next_roll - roll) / DEGREES_PER_SLOT:
            return False
    for slot, _ in images:
        if sum(slot <= other < slot + SLOTS_TO_RECHARGE for other, _ in images) > IMAGES_PER_CHARGE:
            return False
    return True


def main():
    if "--serve" not in sys.argv:
        print("yes" if is_feasible(json.load(sys.stdin)["schedule"]) else "no")
        return
    for line in sys.stdin:
        request = json.loads(line)
        reply = {"id": request["id"], "accepted": is_feasible(request["schedule"])}
        print(json.dumps(reply), flush=True)  # unflushed, the reply would wait in a buffer


if __name__ == "__main__":
    main()
