"""Hand the parser whole batches of plain tasks or rules, in place of their tokens.

The parser says where a statement begins. Whatever is not plain, or not sure to be valid, is left to
it, so it words every error.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from lark import Token
from lark.parsers.lalr_interactive_parser import InteractiveParser

from eosdsl.formats.eos.plain_rules import PLAIN_RULE_LINES, PLAIN_RULES, RuleReader
from eosdsl.formats.eos.plain_tasks import PLAIN_TASKS, read_tasks
from eosdsl.formats.eos.plain_words import name_memo
from eosdsl.formats.files import tidy
from eosdsl.model.bulk.objects import DOUBTS
from eosdsl.model.bulk.tasks import TaskBuilder
from eosdsl.model.rules import Clause

SHORTEST_BATCH = 200  # characters: the grammar reads fewer in less time

# glibc would return each batch's arrays to the system, and fetch the pages again for the next,
# until it has once seen a larger block freed. This one is never touched.
np.empty(4_000_000, np.uint8)


def tokens_in_batches(parser: InteractiveParser, text: str) -> Iterator[Token]:
    """The text's tokens, each to be fed before the next. A batch's `value` holds what it says."""
    names = name_memo()
    tasks = "PLAIN_TASKS", PLAIN_TASKS, partial(read_tasks, names=names, builder=TaskBuilder())
    rules = "PLAIN_RULES", PLAIN_RULES, RuleReader(names).read
    readers: dict[str, Any] = {"TASK": tasks, "SEP": rules, "FORBID": rules}
    position = parser.lexer_thread.state.line_ctr  # type: ignore[union-attr]
    tried_until, block = 0, ""
    for token in parser.lexer_thread.lex(parser.parser_state):
        if token.type in ("KNOWN", "LANGUAGE", "HIDDEN"):
            block = token.type
        elif token.type in readers and token.start_pos >= tried_until:
            terminal, pattern, read = readers[token.type]
            is_template = block == "LANGUAGE" and token.type != "TASK"
            may_begin = terminal in parser.choices() and not is_template
            if may_begin and (match := pattern.match(text, token.start_pos)):
                tried_until = match.end()
                if values := _read(read, match[0]):
                    position.feed(match[0][len(token) :])
                    token = Token.new_borrow_pos(terminal, "", token)
                    token.value, token.end_pos = values, match.end()
        yield token


def clauses_in_batches(texts: list[str], parse: Callable[[str], Clause]) -> list[Clause]:
    """The clause of each text, where `parse` reads those that are not plain."""
    lines = tidy("\n".join(texts) + "\n")
    if lines.count("\n") != len(texts) or "\r" in "".join(texts):
        return list(map(parse, texts))
    clauses: list[Clause] = []
    read, position = RuleReader(name_memo()).read, 0
    while position < len(lines):
        match = PLAIN_RULE_LINES.match(lines, position)
        batch = match[0] if match else lines[position : lines.index("\n", position) + 1]
        rules = _read(read, batch) if match else ()
        clauses += rules or map(parse, texts[len(clauses) : len(clauses) + batch.count("\n")])
        position += len(batch)
    return clauses


def _read(read: Callable[[str], Sequence[Any]], batch: str) -> Sequence[Any]:
    """What the batch says, or nothing if the grammar is to read it."""
    if len(batch) >= SHORTEST_BATCH:
        with suppress(*DOUBTS):
            return read(batch)
    return ()
