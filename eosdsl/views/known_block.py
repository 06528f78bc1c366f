"""Learned rules as a `known` block, to reuse in another instance."""

from eosdsl.formats.eos.writer import comment_lines
from eosdsl.learning.result import LearnResult


def known_block_text(result: LearnResult) -> str:
    """Text to append to a .eos file. A comment marks each rule as proven or guessed."""
    language = "; ".join(map(str, result.language)) or "no templates"
    header = [
        f"Rules learned by the method '{result.method}'.",
        f"proven: follows from the oracle's answers, if its rules fit the language: {language}",
        "guessed: may be stricter than the truth, and so may cost value.",
    ]
    if result.confidence is not None:
        header.append("The oracle was noisy: any rule may rest on a wrong answer.")
    if result.contradictions:
        header.append("Some answers contradicted a language: check each rule before you use it.")
    width = min(max((len(str(rule)) for rule in result.learned), default=0), 48)
    lines = [
        f"  {lesson.rule!s:{width}}  # {'proven' if lesson.proven else 'guessed'}"
        for lesson in result.lessons
    ]
    return "\n".join([*comment_lines("\n".join(header)), "known {", *lines, "}", ""])
