"""A minimal set of requirements and rules that cannot all hold."""

from collections.abc import Callable, Sequence

from eosdsl.model.rules import Rule


def minimal_conflict(
    rules: Sequence[Rule], is_impossible: Callable[[list[Rule]], bool | None]
) -> tuple[tuple[Rule, ...], bool]:
    """Rules that conflict, and whether each is needed. `is_impossible` gives None if unsure.

    Runs of rules are dropped while the rest still conflict, and the runs get ever shorter.
    """
    kept = sorted(dict.fromkeys(rules), key=lambda rule: rule.is_prohibition)
    size = len(kept)
    while size > 1:
        size = (min(size, len(kept)) + 1) // 2
        start = 0
        while start < len(kept):
            rest = kept[:start] + kept[start + size :]
            verdict = is_impossible(rest)
            if verdict is None:
                return tuple(kept), False
            if verdict:
                kept = rest
            else:
                start += size
    return tuple(kept), True
