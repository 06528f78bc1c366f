"""YAML mappings whose errors name the line. Values stay text, so that an id such as 007 is kept."""

import re
from datetime import datetime
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any

from eosdsl.errors import InputError, MissingExtraError, errors_at, suggest
from eosdsl.formats.files import read_text
from eosdsl.model.scalars import as_name
from eosdsl.model.scenario import as_utc

_MERGE = "<<"
_DEEPEST = 50  # deeper nesting could overflow the stack of the parser, which is in C
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)


class Record:
    """A mapping at `line` of the file at `path`."""

    def __init__(self, node: Any, path: Path, what: str) -> None:
        self.path, self.line = path, 1 if node is None else node.start_mark.line + 1
        if node is None or node.id != "mapping":
            raise InputError(
                f"{what} is not a mapping", "Write key: value", file=path, line=self.line
            )
        self._entries: dict[str, tuple[int, Any]] = {}
        for key, value in node.value:
            name, line = key.value if key.id == "scalar" else "?", key.start_mark.line + 1
            if name in self._entries:
                raise InputError(f"{name} is given twice", "Keep one.", file=path, line=line)
            self._entries[name] = line, value
        if _MERGE in self._entries:
            self._merge(self._entries.pop(_MERGE)[1])

    def _merge(self, source: Any) -> None:
        """Take the keys that are lacking from the mappings after `<<`, the first of which wins."""
        pending, seen = [source], set()
        while pending:
            if id(node := pending.pop()) in seen:
                continue
            seen.add(id(node))
            if node.id == "sequence":
                pending += node.value[::-1]
            elif node.id == "mapping":
                for key, value in (pair for pair in node.value if pair[0].id == "scalar"):
                    if key.value == _MERGE:
                        pending.append(value)
                    else:
                        self._entries.setdefault(key.value, (key.start_mark.line + 1, value))

    @classmethod
    def read(cls, path: Path) -> "Record":
        """The mapping that a whole file holds."""
        try:
            import yaml
        except ImportError:
            raise MissingExtraError.for_extra("orbits", "Reading an AstroReason case") from None
        loader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        with errors_at(path):
            text = read_text(path)
        try:
            steps = (
                isinstance(event, yaml.CollectionStartEvent)
                - isinstance(event, yaml.CollectionEndEvent)
                for event in yaml.parse(text, loader)
            )
            if any(depth > _DEEPEST for depth in accumulate(steps)):
                raise InputError("the file is nested too deeply", "Check it.", file=path)
            return cls(yaml.compose(text, loader), path, "the file")
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            cause = f"this is not valid YAML ({getattr(error, 'problem', None) or 'bad character'})"
            line = mark and mark.line + 1
            raise InputError(cause, "Check the indentation.", file=path, line=line) from None

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def error(self, key: str, cause: str, remedy: str) -> InputError:
        """An error at the line of this key."""
        line = self._entries[key][0] if key in self else self.line
        return InputError(cause, remedy, file=self.path, line=line)

    def _node(self, key: str, kind: str) -> Any:
        if key not in self:
            raise self.error(key, f"{key} is missing", "Add it, or check its spelling.")
        if (node := self._entries[key][1]).id != kind:
            wanted = {"scalar": "single value", "sequence": "list"}.get(kind, kind)
            raise self.error(key, f"{key} is not a {wanted}", "Check the indentation.")
        return node

    def record(self, key: str) -> "Record":
        return Record(self._node(key, "mapping"), self.path, key)

    def records(self, key: str) -> list["Record"]:
        nodes = self._node(key, "sequence").value
        if not nodes:
            raise self.error(key, f"the list of {key} is empty", "Add one.")
        return [Record(node, self.path, f"an entry of {key}") for node in nodes]

    def text(self, key: str) -> str:
        if not (text := self._node(key, "scalar").value):
            raise self.error(key, f"{key} is empty", "Give it a value.")
        with errors_at(self.path, self._entries[key][0]):
            return as_name(text, key)

    def choice(self, key: str, allowed: list[str], complaint: str) -> str:
        """One of some texts. The `complaint` about any other has {} in its place."""
        if (text := self.text(key)) not in allowed:
            raise self.error(key, complaint.format(repr(text)), suggest(text, allowed))
        return text

    def number(self, key: str, low: float = 0, high: float = 1e9) -> Decimal:
        text = self.text(key)
        if not (_NUMBER.fullmatch(text) and low <= float(text) <= high):
            raise self.error(key, f"{key} is {text}", f"Give a number from {low:g} to {high:g}.")
        return Decimal(text)

    def time(self, key: str) -> datetime:
        text = self.text(key)
        with errors_at(self.path, self._entries[key][0]):
            return as_utc(text)
