"""The OptSol problems of a run: noted as they are solved, and stored for a replay."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from eosdsl.experiments.rows import Claim
from eosdsl.formats.eos.reader import parse_rule
from eosdsl.formats.json_documents import check_stamp, json_text, reading, stamp
from eosdsl.formats.schedule_json import schedule_from_json, schedule_to_json
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Place, Schedule
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import SolverOptions
from eosdsl.solving.result import Result

VERSION = 1


class Problem(NamedTuple):
    """The arguments of one OptSol call."""

    rules: tuple[Rule, ...]
    time_limit: float | None
    warm_start: Schedule | None


class RecordingOptimiser(Optimiser):
    """Keeps each problem and its result. Hashing and writing wait until the clock has stopped."""

    def __init__(self, instance: Instance, options: SolverOptions) -> None:
        super().__init__(instance, options)
        self.problems: list[Problem] = []
        self.results: list[Result] = []

    def solve(
        self,
        rules: Iterable[Rule],
        time_limit: float | None = None,
        warm_start: Mapping[str, Place] | None = None,
    ) -> Result:
        start = None if warm_start is None else Schedule(warm_start)
        problem = Problem(tuple(rules), time_limit, start)
        result = super().solve(problem.rules, time_limit, warm_start)
        self.problems.append(problem)
        self.results.append(result)
        return result

    def claims(self) -> tuple[Claim, ...]:
        """What the results say of their problems, each once, for the cross-check."""
        text_of = cache(str)
        claims = (
            Claim(_digest(map(text_of, problem.rules)), result.status, result.value, result.bound)
            for problem, result in zip(self.problems, self.results, strict=True)
        )
        return tuple(dict.fromkeys(claims))


def _digest(rules: Iterable[str]) -> str:
    """A hash of the rules' texts, whatever their order and repeats."""
    return hashlib.sha256("\n".join(sorted(set(rules))).encode()).hexdigest()[:16]


def recording_text(problems: Iterable[Problem]) -> str:
    """Each rule is written once. Successive problems share most, so they list ranges of them."""
    numbers: dict[Rule, int] = {}
    listed = [
        {
            "rules": _ranges(numbers.setdefault(rule, len(numbers)) for rule in rules),
            "time_limit": time_limit,
            "warm_start": None if warm_start is None else schedule_to_json(warm_start),
        }
        for rules, time_limit, warm_start in problems
    ]
    document = {"rules": list(map(str, numbers)), "problems": listed}
    return json_text(stamp("bench-recording", VERSION) | document)


def read_recording(text: str) -> list[Problem]:
    with reading("the recording"):
        document = json.loads(text)
        check_stamp(document, "bench-recording", VERSION)
        rules = list(map(parse_rule, document["rules"]))
        return [
            Problem(
                tuple(_expand(problem["rules"], rules)),
                problem["time_limit"],
                None if (start := problem["warm_start"]) is None else schedule_from_json(start),
            )
            for problem in document["problems"]
        ]


def _ranges(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in their order, with consecutive ones joined as [start, stop)."""
    ranges: list[list[int]] = []
    for number in numbers:
        if ranges and ranges[-1][1] == number:
            ranges[-1][1] += 1
        else:
            ranges.append([number, number + 1])
    return ranges


def _expand(ranges: Iterable[Sequence[int]], rules: Sequence[Rule]) -> Iterator[Rule]:
    for start, stop in ranges:
        yield from rules[start:stop]
