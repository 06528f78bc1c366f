"""The tasks of an instance's JSON form, written as text and read in batches.

`json` indents in Python, many times slower than this.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

import numpy as np

from eosdsl.formats.json_documents import exact_number, json_text
from eosdsl.model.arrays import Ints
from eosdsl.model.bulk.memos import Memo
from eosdsl.model.bulk.objects import ensure
from eosdsl.model.bulk.tasks import (
    AccessColumns,
    AmountTexts,
    SlotRanges,
    TaskBuilder,
    TaskColumns,
    Texts,
)
from eosdsl.model.task import Amounts, Task

TASK_KEYS = ("name", "priority", "duration", "location", "altitude", "uses", "accesses")
ACCESS_KEYS = ("window", "satellite", "angle", "pitch", "worth", "uses")
PIECE = 100  # tasks or rules written at a time, whose text stays in the processor's cache
_NUMBERS = {int, Decimal}
_EXACT_NUMBERS = {*_NUMBERS, str}


def task_texts(tasks: Sequence[Task], line_starts: Sequence[str]) -> Iterator[str]:
    """Each task's object, where `line_starts[d]` begins an item that is d levels inside it."""
    at0, at1, at2, at3, at4, at5 = line_starts
    and1, and2, and3, and4, and5 = (f",{start or ' '}" for start in line_starts[1:])
    on = Memo[str | None, str](lambda name: f'{and3}"satellite": {quoted(name)}' if name else "")
    window_start, window_end = f'{{{at3}"window": [{at4}[{at5}', f"{at4}]{at3}]"
    next_stretch, access_end = f"{at4}]{and4}[{at5}", f"{at2}}}"
    angle_start, pitch_start, pitch_end = f'{and3}"angle": ', f'{and3}"pitch": [{at4}', f"{at3}]"
    exact = Memo[str, str](lambda text: json_text(exact_number(Decimal(text))))
    angles = _angle_texts(tasks, exact)

    def uses_text(uses: Amounts, before: str, start: str, comma: str, end: str) -> str:
        amounts = comma.join([f"{quoted(name)}: {exact[str(amount)]}" for name, amount in uses])
        return f'{before}"uses": {{{start}{amounts}{end}}}'

    for task in tasks:
        accesses = []
        for access in task.accesses:
            if access.angle is None:
                rest = ""
            elif access.pitch is None:
                rest = angle_start + next(angles)
            else:
                roll, early, late = next(angles), next(angles), next(angles)
                rest = f"{angle_start}{roll}{pitch_start}{early}{and4}{late}{pitch_end}"
            if access.worth is not None:
                rest = f'{rest}{and3}"worth": {access.worth!r}'
            if access.uses:
                rest += uses_text(access.uses, and3, at4, and4, at3)
            stretches = access.window.stretches
            first, last = stretches[0]
            more = ""
            if len(stretches) > 1:
                more = "".join([f"{next_stretch}{a}{and5}{b}" for a, b in stretches[1:]])
            accesses.append(
                f"{window_start}{first}{and5}{last}{more}{window_end}"
                f"{on[access.satellite]}{rest}{access_end}"
            )
        text = f'{{{at1}"name": {quoted(task.name)}{and1}"priority": {task.priority!r}'
        if task.duration:
            text = f'{text}{and1}"duration": {task.duration}'
        if task.location is not None:
            latitude, longitude = task.location
            text = f'{text}{and1}"location": [{at2}{latitude!r}{and2}{longitude!r}{at1}]'
        if task.altitude:
            text = f'{text}{and1}"altitude": {task.altitude!r}'
        if task.uses:
            text += uses_text(task.uses, and1, at2, and2, at1)
        yield f'{text}{and1}"accesses": [{at2}{and2.join(accesses)}{at1}]{at0}}}'


def _angle_texts(tasks: Sequence[Task], exact: Mapping[str, str]) -> Iterator[str]:
    """Of each access's angle and then its pitch."""

    def of_batch(start: int) -> list[str]:
        angles = []
        for task in tasks[start : start + PIECE]:
            for access in task.accesses:
                if access.angle is not None:
                    angles.append(access.angle)
                    angles += access.pitch or ()
        texts = list(map(str, angles))
        for number in _may_differ(texts):
            texts[number] = exact[texts[number]]
        return texts

    return chain.from_iterable(map(of_batch, range(0, len(tasks), PIECE)))


def _may_differ(texts: list[str]) -> Iterable[int]:
    """The positions of those decimals that `exact_number` may write in another way."""
    data = " ".join([*texts, ""]).encode()
    # A float is written with an exponent below 0.0001, keeps 15 digits, and drops the last zeros.
    if b"E" in data or b"e" in data or b"0.0000" in data:
        return range(len(texts))
    chars = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(chars == ord(" "))
    is_long = np.diff(ends, prepend=-1) > 16
    numbers: list[int] = np.flatnonzero(is_long | (chars[ends - 1] == ord("0"))).tolist()
    return numbers


def read_task_objects(documents: list[Any], builder: TaskBuilder) -> list[Task]:
    """Raises one of `DOUBTS` unless every task is sure to be valid."""
    tasks = _Objects(documents, TASK_KEYS)
    own_accesses = tasks.needed("accesses", list)
    accesses = _Objects(list(chain.from_iterable(own_accesses)), ACCESS_KEYS)
    windows = accesses.needed("window", list)
    slots = _ends(list(chain.from_iterable(windows)), {int})
    first, last = np.array(slots, dtype=np.int64).reshape(-1, 2).T
    return builder.build(
        TaskColumns(
            tasks.needed("name", str),
            tasks.texts("priority", _NUMBERS),
            *tasks.pairs("location", _NUMBERS),
            tasks.amounts(),
            tasks.texts("duration", _NUMBERS),
            tasks.texts("altitude", _NUMBERS),
        ),
        AccessColumns(
            _owners(own_accesses),
            SlotRanges(_owners(windows), first, last),
            accesses.texts("satellite", {str}),
            accesses.texts("angle", _EXACT_NUMBERS),
            *accesses.pairs("pitch", _EXACT_NUMBERS),
            accesses.texts("worth", _NUMBERS),
            accesses.amounts(),
        ),
    )


class _Objects:
    """JSON objects of one kind, read a key at a time. A null is a doubt."""

    def __init__(self, documents: list[Any], allowed: tuple[str, ...]) -> None:
        ensure(set(map(type, documents)) == {dict})
        self._documents = documents
        self._keys = set(chain.from_iterable(documents))
        ensure(self._keys.issubset(allowed))

    def needed(self, key: str, kind: type) -> list[Any]:
        values = self._given(key)
        ensure(len(values) == len(self._documents) and set(map(type, values)) == {kind})
        return values

    def texts(self, key: str, kinds: set[type]) -> Texts:
        values = self._given(key)
        ensure(kinds.issuperset(map(type, values)))
        return self._column(key, list(map(str, values)))

    def pairs(self, key: str, kinds: set[type]) -> tuple[Texts, Texts]:
        texts = list(map(str, _ends(self._given(key), kinds)))
        return self._column(key, texts[0::2]), self._column(key, texts[1::2])

    def amounts(self) -> AmountTexts:
        uses = self._given("uses")
        ensure({dict}.issuperset(map(type, uses)))
        ensure(_EXACT_NUMBERS.issuperset(map(type, chain.from_iterable(map(dict.values, uses)))))
        texts = [tuple(zip(own, map(str, own.values()), strict=True)) for own in uses]
        return self._column("uses", texts)

    def _given(self, key: str) -> list[Any]:
        return [one[key] for one in self._documents if key in one] if key in self._keys else []

    def _column(self, key: str, given: list[Any]) -> list[Any]:
        if len(given) in (0, len(self._documents)):
            return given
        values = iter(given)
        return [next(values) if key in one else None for one in self._documents]


def _ends(pairs: list[Any], kinds: set[type]) -> list[Any]:
    """Both items of each pair, in one list."""
    ensure({list}.issuperset(map(type, pairs)) and {2}.issuperset(map(len, pairs)))
    ends = list(chain.from_iterable(pairs))
    ensure(kinds.issuperset(map(type, ends)))
    return ends


def _owners(lists: list[list[Any]]) -> Ints:
    """The number of the list that each item is in."""
    return np.repeat(np.arange(len(lists)), np.fromiter(map(len, lists), np.int64))
