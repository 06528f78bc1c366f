"""Questions for a person: how they are shown, and the prompt that waits for an answer."""

import sys
from collections.abc import Mapping
from itertools import count

from eosdsl.errors import OracleError
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Place
from eosdsl.oracles.calls import Oracle
from eosdsl.views.sheet import image_text
from eosdsl.views.terminal import say

VERDICTS = {"yes": True, "y": True, "no": False, "n": False}
# How long `ask` and `tell` wait for the journal. Many may come at once, and each is soon done.
TURN_SECONDS = 10


def question_text(instance: Instance, schedule: Mapping[str, Place], number: int | None) -> str:
    """A numbered question, with a line for each task."""
    lines = [
        f"  {name_text(name)} at {image_text(instance, name, at)}" for name, at in schedule.items()
    ]
    heading = f"Question {number}: is this schedule feasible?"
    return "\n".join([heading, *(lines or ["  no task at all"])])


def prompt_oracle(instance: Instance) -> Oracle:
    """Asks on standard error, which keeps standard output for the result."""
    numbers = count(1)

    def ask_person(schedule: Mapping[str, Place]) -> bool:
        say(question_text(instance, schedule, next(numbers)), stderr=True)
        while True:
            print("yes or no (Ctrl-C stops)? ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line:
                say(stderr=True)
                raise OracleError("the input ended before an answer was given.")
            if (word := line.strip().lower()) in VERDICTS:
                return VERDICTS[word]

    return ask_person
