"""Angles, held as whole numbers of a tiny unit so that differences of decimals are exact."""

from decimal import Decimal

from eosdsl.errors import InputError
from eosdsl.model.scalars import EXACT, as_decimal

_DECIMALS = 15  # about the digits of a float; any difference of two angles fits in 64 bits
UNITS_PER_DEGREE = 10**_DECIMALS


def as_angle(value: object, what: str, largest: int = 360) -> Decimal:
    """Degrees, rounded to the unit."""
    angle = as_decimal(value, what)
    if angle.copy_abs() > largest:
        raise InputError(f"{what} is {angle}", f"Give degrees from -{largest} to {largest}.")
    rounded = angle.quantize(Decimal(1).scaleb(-_DECIMALS), context=EXACT)
    return angle if rounded == angle else rounded


def to_units(angle: Decimal) -> int:
    return int(angle.scaleb(_DECIMALS, EXACT))


def to_degrees(units: int) -> Decimal:
    """The exact angle, with no trailing zeros."""
    return Decimal(f"{Decimal(units).scaleb(-_DECIMALS, EXACT).normalize(EXACT):f}")
