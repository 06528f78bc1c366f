"""Read the .eos language."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from functools import cache, wraps
from importlib.resources import files
from itertools import chain
from types import MethodType
from typing import Any

from lark import Lark, LarkError, Token, Transformer, UnexpectedInput

from eosdsl.collector import collector_paused
from eosdsl.errors import EosdslWarning, InputError, errors_at
from eosdsl.formats.eos.errors import syntax_error
from eosdsl.formats.files import PathLike, tidy
from eosdsl.model import limits
from eosdsl.model.builder import assemble
from eosdsl.model.bulk.pairwise import BatchedRules
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Clause, Rule, Sep
from eosdsl.model.rules.base import as_template
from eosdsl.model.rules.syntax import Syntax, registered
from eosdsl.model.scalars import ANY, as_name, as_priority, as_whole, name_text, printable
from eosdsl.model.scenario import as_utc
from eosdsl.model.task import Access, Satellite, Task
from eosdsl.model.window import Window, span

# What a statement, attribute or clause is parsed to: its keyword, line and value.
Part = tuple[str, int, Any]

LONG_TEXT = 4000  # characters: the grammar reads fewer before the patterns of batches are compiled
_PIECE = 100_000  # characters
_PLAIN_NAME = r'([A-Za-z_][A-Za-z0-9_]*|"[^"\\\n\ud800-\udfff]+")'
_PLAIN_SEP = re.compile(rf"sep\({_PLAIN_NAME}, {_PLAIN_NAME}, ([1-9][0-9]{{0,14}})\)")
_BLOCKS = ("known", "language", "hidden")
_BATCHES = ("plain tasks", "plain rules")  # no kind of rule has a space in its keyword
_QUOTED_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"|“[^”\n]{0,200}”|#.*')


def parse(text: str, file: PathLike | None = None) -> Instance:
    """The instance that .eos text describes. `file` names the source in errors."""
    with errors_at(file), collector_paused():
        _check_size(text)
        text = tidy(text)
        return _instance(_parsed(text, "file", in_batches=len(text) >= LONG_TEXT), text)


def parse_clause(text: str) -> Clause:
    """One rule or template, from the text that `str` gives it."""
    try:
        tidied = tidy(text)
        if plain := _PLAIN_SEP.fullmatch(tidied):  # results and certificates hold thousands
            return Sep(plain[1].strip('"'), plain[2].strip('"'), int(plain[3]))
        clause: Clause = _parsed(tidied, "clause")[2]
    except InputError as error:
        raise InputError(f"in {text!r}, {error.cause}", error.remedy) from None
    return clause


def parse_clauses(texts: list[str]) -> list[Clause]:
    """As `parse_clause` for each text, but far faster for many."""
    if set(map(type, texts)) != {str} or sum(map(len, texts)) < LONG_TEXT:
        return list(map(parse_clause, texts))
    from eosdsl.formats.eos.batches import clauses_in_batches

    return clauses_in_batches(texts, parse_clause)


def parse_rule(text: str) -> Rule:
    """As `parse_clause`, but a template is refused."""
    rule = parse_clause(text)
    if not isinstance(rule, Rule):
        raise InputError(f"{rule} is not a rule", "Give it exact numbers.")
    return rule


def check_readable(clauses: Sequence[Clause]) -> None:
    """Refuse to write a kind of rule that no reader would take back."""
    for clause in dict(zip(map(type, clauses), clauses, strict=True)).values():
        try:
            is_readable = str(parse_clause(str(clause))) == str(clause)
        except InputError:
            is_readable = False
        if not is_readable:
            remedy = "Register a Syntax for its kind that reads the text that `str` gives."
            raise InputError(f"{clause} could not be read again", remedy)


def _check_size(text: str) -> None:
    """Refuse too many tasks or rules at once, since parsing them would take minutes."""
    if text.count("(") <= limits.MAX_RULES and _tasks_at_most(text) <= limits.MAX_TASKS:
        return
    bare = _QUOTED_OR_COMMENT.sub("_", text.replace("\r", "\n"))
    limits.check_limit("the number of rules", bare.count("("), limits.MAX_RULES)
    tasks = sum(1 for _ in re.finditer(r"task(?<![\w(]task)\s+(?!at\s+\d)\S", bare.lower()))
    limits.check_limit("the number of tasks", tasks, limits.MAX_TASKS)


def _tasks_at_most(text: str) -> int:
    """A quick bound. Pieces need no fresh memory, and bytes change case far faster than text."""
    count = 0
    for start in range(0, len(text), _PIECE):
        piece = text[start : start + _PIECE + len("task")].replace("\u212a", "k")  # the Kelvin sign
        if "k" in piece or "K" in piece:
            count += len(re.findall(rb"task\W", piece.encode(errors="replace").lower()))
    return count


def _parsed(text: str, start: str, *, in_batches: bool = False) -> Any:
    """What tidy text gives as the grammar's rule `start`."""
    parser = _parser(registered()).parse_interactive(text, start)
    try:
        if not in_batches:
            return parser.resume_parse()
        from eosdsl.formats.eos.batches import tokens_in_batches

        for token in tokens_in_batches(parser, text):
            parser.feed_token(token)
        return parser.feed_eof()
    except UnexpectedInput as error:
        raise syntax_error(error, parser, text) from None


@cache
def _parser(kinds: tuple[Syntax, ...]) -> Lark:
    """For the kinds of rule whose grammars fit together. One that does not is left out."""
    with suppress(LarkError):
        return _parser_of(kinds)
    kept: list[Syntax] = []
    for kind in kinds:
        try:
            _parser_of([*kept, kind])
            kept.append(kind)
        except LarkError as error:
            cause = str(error).partition("\n")[0]
            message = f"the kind of rule {kind.keyword} is left out. Its grammar is wrong: {cause}"
            warnings.warn(message, EosdslWarning, stacklevel=1)
    return _parser_of(kept)


def _parser_of(kinds: Sequence[Syntax]) -> Lark:
    """For the fixed grammar, with a branch of `clause` for each kind of rule."""
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    parts, branches = _Parts(), ["plain_rules"]
    for kind in kinds:
        branches.append(f"kind_{kind.keyword}")
        grammar += f"{branches[-1]}: {kind.keyword.upper()} {kind.grammar}\n"
        setattr(parts, branches[-1], MethodType(_clause(kind.build), parts))
    grammar += f"?clause: {' | '.join(branches)}\n"
    productions = re.findall(r"^\??[a-z_]\w*:(.*)", grammar, re.M)
    used = set(re.findall(r"\b[A-Z][A-Z0-9_]*\b", " ".join(productions)))
    defined = re.findall(r"^(?:%declare (.*)|([A-Z_]+))", grammar, re.M)
    for word in sorted(used - {word for line in defined for word in " ".join(line).split()}):
        grammar += f"{word}: /{word.lower()}\\b/i\n"
    return Lark(grammar, parser="lalr", start=["file", "clause"], transformer=parts)


def _instance(statements: list[Part], text: str) -> Instance:
    header = _once([part for part in statements if part[0] in ("horizon", "start", "slot")])
    if "horizon" not in header:
        raise InputError("the horizon is missing", "Begin with, for example: horizon 100", line=1)
    blocks: dict[str, list[Part]] = {}
    for keyword, _, clauses in statements:
        if keyword in _BLOCKS:
            blocks.setdefault(keyword, []).extend(clauses)
    try:
        return assemble(
            header["horizon"],
            [value for keyword, _, value in statements if keyword == "satellite"],
            chain(*_lists([part for part in statements if part[0] in ("task", "plain tasks")])),
            {keyword: BatchedRules(_lists(parts)) for keyword, parts in blocks.items()},
            header.get("start"),
            header.get("slot"),
        )
    except InputError as error:
        raise error.at(None, next(_lines(statements, error.subject, text), None)) from None


def _lists(parts: list[Part]) -> list[list[Any]]:
    """Their values: each batch as it is, and each other in a list of its own."""
    return [value.value if keyword in _BATCHES else [value] for keyword, _, value in parts]


def _lines(parts: list[Part], subject: object, text: str) -> Iterator[int]:
    """Where the subject of an error stands."""
    for keyword, line, value in parts:
        if value is subject or keyword == subject:
            yield line
        elif keyword in _BLOCKS:
            yield from _lines(value, subject, text)
        elif keyword in _BATCHES:
            # A batch keeps no lines, so the grammar reads it again.
            for number in (n for n, one in enumerate(value.value) if one is subject):
                batch = text[value.start_pos : value.end_pos]
                if keyword == "plain tasks":
                    again = _parsed(batch, "file")
                else:
                    again = _parsed(f"known {{{batch}}}", "file")[0][2]
                yield line + again[number][1] - 1


def _once(parts: list[Part]) -> dict[str, Any]:
    """The parts' values by keyword. A repeated keyword is refused."""
    values: dict[str, Any] = {}
    for keyword, line, value in parts:
        if keyword in values:
            raise InputError(f"'{keyword}' is given twice", "Keep one.", line=line)
        values[keyword] = value
    return values


def _number(token: Token) -> Decimal:
    try:
        return Decimal(token.replace("−", "-").replace("–", "-"))
    except InvalidOperation:
        raise InputError("a number is out of range", "Check it.", line=token.line) from None


def _whole(token: Token) -> int:
    if token.isdigit() and len(token) < 16:
        return int(token)
    remedy = "Give a whole number with no sign, of 15 digits at most."
    raise InputError(f"{token[:30]} cannot be used here", remedy, line=token.line)


def _part(build: Callable[..., Any]) -> Callable[[Any, list[Any]], Part]:
    """Turn a function of what follows a keyword into a callback that keeps the line."""

    @wraps(build)
    def callback(_: Any, children: list[Any]) -> Part:
        keyword, *rest = children
        try:
            return keyword.type.lower(), keyword.line, build(*rest)
        except InputError as error:
            raise error.at(None, keyword.line) from None

    return callback


def _clause(build: Callable[..., Clause]) -> Callable[[Any, list[Any]], Part]:
    """As `_part`, for a kind of rule, which gets its own keywords in lower case."""
    return _part(lambda *items: build(*(i.lower() if isinstance(i, Token) else i for i in items)))


def _task(name: str, *attributes: Part) -> Task:
    # These belong to the window before them, or else to the first.
    groups: list[list[Part]] = [[]]
    for attribute in attributes:
        if attribute[0] == "window" and any(part[0] == "window" for part in groups[-1]):
            groups.append([])
        if attribute[0] in ("window", "angle", "pitch", "on", "worth", "using"):
            groups[-1].append(attribute)
    if len(groups) > 1 and groups[0][0][0] != "window":
        cause = f"'{groups[0][0][0]}' comes before the windows of task {name_text(name)}"
        raise InputError(cause, "Put it after the window that it belongs to.")
    accesses = tuple(filter(None, map(_access, groups)))
    own = _once([one for one in attributes if one[0] in ("priority", "at", "duration", "altitude")])
    uses = tuple(value for keyword, _, value in attributes if keyword == "uses")
    duration, altitude = own.get("duration", 0), own.get("altitude", 0)
    return Task(name, own.get("priority", 1), accesses, own.get("at"), uses, duration, altitude)


def _access(parts: list[Part]) -> Access | None:
    own = _once([part for part in parts if part[0] != "using"])
    if "window" not in own:
        return None
    uses = tuple(value for keyword, _, value in parts if keyword == "using")
    satellite, angle, pitch, worth = map(own.get, ("on", "angle", "pitch", "worth"))
    return Access(own["window"], satellite, angle, pitch, worth, uses)


def _horizon(token: Token) -> int:
    horizon = as_whole(_whole(token), "the horizon")
    limits.check_limit("the horizon", horizon, limits.MAX_HORIZON)
    return horizon


def _duration(token: Token) -> int:
    duration = as_whole(_number(token), "a duration in slots", least=0)
    limits.check_limit("a duration in slots", duration, limits.MAX_HORIZON)
    return duration


class _Parts(Transformer[Token, Any]):
    """One callback for each rule of grammar.lark."""

    horizon = _part(_horizon)
    start = _part(lambda token: as_utc(str(token)))
    slot = priority = angle = altitude = _part(_number)
    duration = _part(_duration)
    worth = _part(lambda token: as_priority(_number(token), "the worth of a window"))
    satellite = _part(lambda name, *attributes: Satellite(name, **_once(list(attributes))))
    design = on_one = _part(str)
    gravity = _part(str.lower)
    orbit = _part(lambda *names: names)
    task = _part(_task)
    window = _part(lambda *values: Window.of(values))
    pitch = location = _part(lambda *tokens: tuple(map(_number, tokens)))
    uses = using = _part(lambda name, amount: (name, _number(amount)))

    def file(self, statements: list[Part]) -> list[Part]:
        return statements

    def plain_tasks(self, children: list[Any]) -> Part:
        return "plain tasks", children[0].line, children[0]

    def plain_rules(self, children: list[Any]) -> Part:
        return "plain rules", children[0].line, children[0]

    def block(self, children: list[Any]) -> Part:
        keyword, *clauses = children
        if keyword.type == "LANGUAGE":
            for index, (kind, line, clause) in enumerate(clauses):
                try:
                    clauses[index] = kind, line, as_template(clause)
                except InputError as error:
                    raise error.at(None, line) from None
        return keyword.type.lower(), keyword.line, clauses

    def placement(self, children: list[Any]) -> tuple[str, Any]:
        name, _, slot, _, satellite = children
        return name, _whole(slot) if satellite is None else (satellite, _whole(slot))

    def on(self, children: list[Any]) -> tuple[str, ...]:
        return tuple(children[1:])

    def number(self, children: list[Token]) -> Decimal:
        return _number(children[0])

    def whole(self, children: list[Token]) -> int:
        return _whole(children[0])

    def span(self, children: list[Any]) -> Any:
        try:
            return span(_whole(children[0]), children[1])
        except InputError as error:
            raise error.at(None, children[0].line) from None

    def any(self, _: list[Token]) -> Any:
        return ANY

    def name(self, children: list[Token]) -> str:
        token = children[0]
        if token.type == "NAME":
            if token.isidentifier():
                return str(token)
            cause = f"{printable(token[:60])} is not an identifier"
            quoted = printable(json.dumps(token[:60].strip("'‘’"), ensure_ascii=False))
            raise InputError(cause, f"Put it in double quotes: {quoted}", line=token.line)
        try:
            return as_name(json.loads(f'"{token[1:-1]}"', strict=False), "a name")
        except InputError as error:
            raise error.at(None, token.line) from None
        except ValueError:
            remedy = "Use JSON's escapes, and write a backslash twice."
            cause = f"{printable(token[:60])} has a bad escape"
            raise InputError(cause, remedy, line=token.line) from None
