"""The SPOT5 photograph selection problems (Bensana, Lemaître and Verfaillie, 1999).

A photograph is a task, and its slots are the ways to take it: the front, middle or rear
instrument (1, 2, 3), or front and rear for stereo (13). Slots here are not times.

A task has one use of the recorder. Where that differs by instrument, the photograph becomes a
task for each use (P81, P81b), and these exclude each other.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import product

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike, read_text
from eosdsl.model.builder import Model
from eosdsl.model.instance import Instance
from eosdsl.model.rules.forbid import forbid
from eosdsl.model.rules.resources.budget import budget

INSTRUMENTS = (1, 2, 3, 13)
RESOURCE = "recorder"
# Uses are multiples of this unit, written with some noise: 450.95 to 451.2 for one unit.
UNIT = Decimal("451.15")
_NOISE = Decimal("0.5")  # a use this close to a multiple of the unit is taken for it
# The files say 90000, which holds 199 units; the published values were found with 200.
_STATED_CAPACITY, _PUBLISHED_CAPACITY = 90_000, 200 * UNIT
_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{0,30})?([eE][-+]?[0-9]{1,2})?")
_REMEDY = "Compare the file with the published .spot format."


def looks_like_spot5(text: str) -> bool:
    """Whether the text opens with a count, and then the line of photograph 0."""
    return bool(re.match(r"\s*[0-9]+[ \t]*\n\s*0([ \t]+[0-9][0-9.]*){4,}[ \t]*(\n|$)", text))


def read_spot5(path: PathLike) -> Instance:
    """An instance whose rules are all known. The tasks are named P0, P1 and so on."""
    reader = _Reader(read_text(path))
    try:
        return reader.instance()
    except InputError as error:
        raise error.at(path, reader.line) from None


class _Reader:
    """Builds an instance line by line. `line` is the one last read, for errors."""

    def __init__(self, text: str) -> None:
        numbered = enumerate(text.split("\n"), 1)
        self._lines = [(number, line.split()) for number, line in numbered if line.strip()][::-1]
        self.line = 1
        self._model = Model(max(INSTRUMENTS))
        self._tasks: dict[int, dict[int, str]] = {}  # by photograph and instrument
        self._records = False

    def instance(self) -> Instance:
        for _ in range(self._count("the number of photographs")):
            self._photograph(self._numbers("a photograph"))
        # The count includes the line of the capacity, where there is one.
        count, has_capacity = self._count("the number of constraints"), False
        for left in reversed(range(count)):
            numbers = self._numbers("a constraint")
            if len(numbers) == 1 and not left:
                has_capacity = self._capacity(numbers[0])
            else:
                self._constraint([_whole(number) for number in numbers])
        if not has_capacity and self._lines and len(self._lines[-1][1]) == 1:
            has_capacity = self._capacity(self._numbers("the capacity")[0])
        if self._lines:
            self.line = self._lines[-1][0]
            raise InputError(f"there are more than the {count} constraints announced", _REMEDY)
        if self._records and not has_capacity:
            cause = "photographs use the recorder, but its capacity is missing"
            raise InputError(cause, "Give it on the last line.")
        self._model.language()
        return self._model.build()

    def _numbers(self, what: str) -> list[Decimal]:
        """The numbers on the next line, which should hold `what`."""
        if not self._lines:
            raise InputError(f"the file ends where {what} should follow", "Check that it is whole.")
        self.line, words = self._lines.pop()
        for word in words:
            if not _NUMBER.fullmatch(word):
                raise InputError(f"{word[:40]!r} is not a number, in {what}", _REMEDY)
        return [Decimal(word) for word in words]

    def _count(self, what: str) -> int:
        numbers = self._numbers(what)
        if len(numbers) != 1:
            raise InputError(f"expected {what} alone on this line", "Check the count above it.")
        return _whole(numbers[0])

    def _photograph(self, numbers: list[Decimal]) -> None:
        ways = _whole(numbers[2]) if len(numbers) > 2 else 0
        # Some files end the line with two more numbers, which mean nothing to the problem.
        if not ways or len(numbers) - 3 - 2 * ways not in (0, 2):
            cause = (
                "a photograph needs an id, a weight, a count, and that many instruments and uses"
            )
            raise InputError(cause, _REMEDY)
        number, pairs = _whole(numbers[0]), numbers[3 : 3 + 2 * ways]
        uses = dict(zip(map(_whole, pairs[::2]), map(_use, pairs[1::2]), strict=True))
        if number in self._tasks:
            raise InputError(f"photograph {number} is listed twice", "Give each its own id.")
        if len(uses) < ways or not uses.keys() <= set(INSTRUMENTS):
            cause = f"photograph {number} has an unknown or repeated instrument"
            raise InputError(cause, "Use each of 1, 2, 3 and 13 at most once.")
        self._add_tasks(number, numbers[1], uses)

    def _add_tasks(self, number: int, weight: Decimal, uses: dict[int, Decimal]) -> None:
        """A task for each distinct use of the recorder, and rules that allow only one."""
        tasks = self._tasks[number] = {}
        for use, suffix in zip(sorted(set(uses.values())), ("", "b", "c", "d"), strict=False):
            name, own = f"P{number}{suffix}", [way for way in uses if uses[way] == use]
            self._model.task(name, weight, own, uses={RESOURCE: use} if use else {})
            self._records |= use > 0
            for way, (other_way, other) in product(own, tasks.items()):
                self._model.known(forbid({name: way, other: other_way}))
            tasks.update(dict.fromkeys(own, name))

    def _constraint(self, numbers: list[int]) -> None:
        """Forbid each listed tuple of instruments for these photographs."""
        arity, *rest = numbers
        photographs, values = rest[:arity], rest[arity:]
        if not arity or not values or len(values) % arity or len(set(photographs)) < arity:
            cause = "a constraint needs a count, that many photographs, and whole tuples of values"
            raise InputError(cause, _REMEDY)
        for number in photographs:
            if number not in self._tasks:
                raise InputError(f"there is no photograph {number}", "Check the ids above.")
        for places in _tuples(photographs, values):
            for number, instrument in places.items():
                if instrument not in self._tasks[number]:
                    cause = f"photograph {number} cannot use instrument {instrument}"
                    raise InputError(cause, "Check the instruments on its own line.")
            self._model.known(forbid({self._tasks[n][way]: way for n, way in places.items()}))

    def _capacity(self, capacity: Decimal) -> bool:
        """Add the recorder's budget, if any photograph uses it."""
        if self._records:
            limit = _PUBLISHED_CAPACITY if capacity == _STATED_CAPACITY else capacity
            self._model.known(budget(RESOURCE, limit))
        return True


def _tuples(photographs: list[int], values: list[int]) -> Iterator[dict[int, int]]:
    """Each forbidden tuple, as the instrument of each photograph."""
    for start in range(0, len(values), len(photographs)):
        yield dict(zip(photographs, values[start : start + len(photographs)], strict=True))


def _whole(number: Decimal) -> int:
    if number != number.to_integral_value():
        raise InputError(f"{number} is not a whole number", _REMEDY)
    return int(number)


def _use(amount: Decimal) -> Decimal:
    """The amount without its noise, if it is near a multiple of the unit."""
    clean = round(amount / UNIT) * UNIT
    return clean if abs(amount - clean) < _NOISE else amount
