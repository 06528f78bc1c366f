"""Turn the parser's complaints into a line, a cause and a remedy."""

import re
from difflib import get_close_matches

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from eosdsl.errors import InputError

_SPELLINGS = {
    "$END": "",
    "COMMA": "','",
    "LBRACE": "'{'",
    "LPAR": "'('",
    "NAME": "a name",
    "NUMBER": "a number",
    "RBRACE": "'}'",
    "RPAR": "')'",
    "SEMICOLON": "",
    "STAR": "'*'",
    "STRING": "",
    "TIME": "a time such as 2026-05-31T11:11:00Z",
}
_STATEMENTS = ("known", "language", "hidden", "task", "satellite", "horizon")


def syntax_error(error: UnexpectedInput, text: str) -> InputError:
    assert isinstance(error, UnexpectedToken | UnexpectedCharacters)
    terminals = error.interactive_parser.accepts()
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    position = len(text) if at_end else error.pos_in_stream or 0
    line = text.count("\n", 0, min(position, len(text.rstrip()))) + 1
    found = re.match(r"\w+|\S|", text[position : position + 40]).group()  # type: ignore[union-attr]
    if "RBRACE" in terminals and (at_end or found.lower() in _STATEMENTS):
        stack = error.interactive_parser.parser_state.value_stack
        block = stack[[getattr(part, "type", "") for part in stack].index("LBRACE") - 1]
        return InputError(f"the {block.lower()} block is not closed", "Add '}'.", line=block.line)
    if found in ('"', "“", "„") and "STRING" in terminals:
        return InputError("a quoted name is not closed", "End it on the same line.", line=line)
    spelt = {_SPELLINGS.get(name, _spelling(name)) for name in terminals}
    expected = sorted(spelt - {""})
    cause = "the text ends too soon" if at_end else f"{found!r} is not expected here"
    close = get_close_matches(f"'{found.lower()}'", expected, n=1, cutoff=0.75)
    if close and found.isalpha():
        return InputError(cause, f"Did you mean {close[0]}?", line=line)
    before = text[:position].rpartition("\n")[2]
    if found == "," and "WINDOW" in terminals and before[-1:].isdigit():
        return InputError(cause, "Write decimals with a point, as in 2.5", line=line)
    if found.isalpha() and re.fullmatch(r"\s*(task|satellite)\s+\w+\s+", before, re.IGNORECASE):
        return InputError(cause, "Put a name with spaces in double quotes.", line=line)
    return InputError(cause, f"Expected {' or '.join(expected) or 'nothing more'}.", line=line)


def _spelling(terminal: str) -> str:
    return "'..'" if terminal.startswith("__") else f"'{terminal.lower()}'"
