"""Two days of one spacecraft, and a method that sends hand-made lessons about the second."""

from contextlib import closing
from decimal import Decimal

from eosdsl import AngleSep, Schedule, parse
from eosdsl.learning.events import CERTIFIED, Bound, Learned, Lesson, Query
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import ORACLE, Journal

METHOD = "eosdsl.learning.certified.method.certified"
HEAD = "horizon 20 slot 10 satellite One design Scout"
RULES = """
language { sep(*, *, *) by angle as roll, pitch  quota(0..*, *)  forbid(*) }
hidden { sep(*, *, 3) from angle 15 }
"""
MONDAY = parse(f"""{HEAD}
task A window 2..8 angle 0 pitch 0..0
task B window 2..8 angle 20 pitch 0..0
task P window 2..8 angle 0 pitch 30..30
task Q window 2..8 angle 10 pitch 0..0
{RULES}""")
TUESDAY_TEXT = f"""{HEAD}
task X priority 3 window 5 angle 0 pitch 0..0
task Y priority 2 window 7 angle 25 pitch 0..0
task Z priority 1.5 window 6 angle 1 pitch 18..18
task W priority 1 window 6 angle 0 pitch 0..0
{RULES}"""
TUESDAY = parse(TUESDAY_TEXT)


def yes(**places):
    return Answer(Schedule(places), True)


def no(**places):
    return Answer(Schedule(places), False)


# The last two rule out rolls alone: P has the roll of A.
MONDAYS = (yes(A=2, Q=4), yes(B=4), no(A=2, B=4), yes(P=4), no(A=2, P=4))
TUESDAYS = (yes(X=5, W=6), yes(Z=6), no(X=5, Z=6))
CARRIED = Lesson(AngleSep(3, Decimal(20)), True)
BY_PITCH_ALONE = Lesson(AngleSep(2, Decimal("18.02")), True, TUESDAYS)


def write_journal(path, instance, answers, source=ORACLE):
    with closing(Journal(path, instance)) as journal:
        journal.add((answer, source) for answer in answers)
    return path


def sending(lessons=(CARRIED, BY_PITCH_ALONE), answers=TUESDAYS, edit=tuple, language=None):
    """A method that claims 4 as Tuesday's optimum, with the experience that `edit` returns."""

    def method(setting):
        for answer in answers:
            yield Query(answer.schedule, "main")
        yield Learned(lessons, language, edit(setting.experience))
        yield Bound(4)
        return CERTIFIED

    return method
