"""Questions for the other jobs: those that the method would go on to, if its guesses were right.

Most tests of a proof have a foreseen answer, and they concern different rules. So each is worth
asking whatever the others answer. An imagined answer only ever chooses questions.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from random import Random

from eosdsl.learning.certified.params import BATCH
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Query, Setting, Steps
from eosdsl.oracles.answer import Answer
from eosdsl.solving.clock import shortest

Start = Callable[[Setting], tuple[QueryLog, Steps[str]]]


def companions(log: QueryLog, first: Query, chance: float, start: Start) -> list[Query]:
    """To ask beside the first, which passes with this chance. `start` begins another run."""
    setting, left = log.setting, log.setting.queries_left()
    wanted = (
        min(setting.options.oracle_jobs, setting.options.oracle_jobs if left is None else left) - 1
    )
    if wanted < 1 or log.noise or log.keeps_wishes:
        return []
    random, found = Random(log.calls), list[Query]()

    def imagined(space_of: QueryLog, query: Query, passes: float) -> bool:
        foretold = space_of.space.predict(log.table.encode(query.schedule))
        is_toss = BATCH.even_odds < passes < 1 - BATCH.even_odds
        return (
            (random.random() < passes if is_toss else passes > 0.5)
            if foretold is None
            else foretold
        )

    seconds = shortest(BATCH.solve_seconds, setting.options.solve_time_limit)
    ahead, steps = start(
        replace(
            setting,
            instance=log.space.language.instance,
            options=replace(setting.options, oracle_jobs=1, solve_time_limit=seconds),
            answers=(*log.space.answers, Answer(first.schedule, imagined(log, first, chance))),
            prior=(),
            experience=setting.experience if log.past else (),
            queries_left=lambda: None if left is None else left - 1 - len(found),
        )
    )
    reply = None
    with suppress(StopIteration):
        while len(found) < wanted:
            event, reply = steps.send(reply), None
            if isinstance(event, Query):
                found.append(event)
                reply = imagined(ahead, event, ahead.last_chance)
    steps.close()
    return found
