"""A slew rate and a settling time, as known separations."""

import math
from decimal import Decimal
from fractions import Fraction

from eosdsl.missions.options import ImportOptions
from eosdsl.model.rules import AngleSep, Rule, Sep
from eosdsl.model.scalars import ANY, as_decimal


def slew_rules(
    options: ImportOptions, slot_seconds: Decimal, horizon: int, widest: float = 0
) -> tuple[Rule, ...]:
    """Images are `settle + angle / slew_rate` seconds apart or more, and never share a slot.

    There is one rule for each gap, up to that of the `widest` angle between two pointings.
    """
    if options.slew_rate is None and options.settle is None:
        return ()
    slot, settle = Fraction(slot_seconds), Fraction(as_decimal(options.settle or 0, "--settle"))
    least = max(1, math.ceil(settle / slot))
    rules: list[Rule] = [Sep(ANY, ANY, least)]
    if options.slew_rate is None:
        return tuple(rules)
    rate = Fraction(as_decimal(options.slew_rate, "--slew-rate"))
    gap = least
    while gap < horizon:
        # Angles are whole hundredths, so this is the least that needs more than `gap` slots.
        hundredths = math.floor((gap * slot - settle) * rate * 100) + 1
        if hundredths > round(widest * 100):
            break
        gap = math.ceil((settle + Fraction(hundredths, 100) / rate) / slot)
        rules.append(AngleSep(gap, Decimal(hundredths).scaleb(-2)))
    return tuple(rules)
