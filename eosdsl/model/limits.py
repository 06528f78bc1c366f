"""How large an input may be. Each limit is well above a constellation's week."""

from eosdsl.errors import LimitError

MAX_FILE_BYTES = 100_000_000
MAX_HORIZON = 10_000_000
MAX_TASKS = 200_000
MAX_SATELLITES = 1_000
MAX_RULES = 2_000_000
MAX_PLACEMENTS = 30_000_000
MAX_MODEL_ENTRIES = 50_000_000


def check_limit(what: str, count: int, limit: int, subject: object = None) -> None:
    """Raise LimitError if `count` is over `limit`. `what` opens its sentence."""
    if count > limit:
        raise LimitError(
            f"{what} is {count:,}, over the limit of {limit:,}",
            "Use longer slots, or split the plan into shorter periods.",
            subject=subject,
        )
