"""Where the built-in physics is known to lie outside an instance's language."""

from collections.abc import Iterator

from eosdsl.missions.physics import Flight, PhysicsOracle
from eosdsl.model.rules import SepTemplate, Store


def misfits(oracle: PhysicsOracle) -> Iterator[tuple[str, str]]:
    """Each reason why a proof against this oracle may be false, with a remedy."""
    instance, crafts = oracle.instance, [flight.craft for flight in oracle.flights]
    if any(isinstance(t, SepTemplate) and t.by_angle and not t.within for t in instance.language):
        yield "the physics fits no exact angles", "Import again."
    is_mixed = instance.durations.any() and not instance.durations.all()
    if is_mixed and any(craft.slew.image_s for craft in crafts):
        yield "only images with no duration are held for image_s", "Give every task a duration."
    if any(isinstance(rule, Store) and rule.resource == "battery" for rule in instance.known):
        return
    if any(craft.battery.slew_w for craft in crafts):
        yield "no quota describes slews that draw on the battery", "Import with --spacecraft."
    if any(_runs_down(flight, instance.horizon) for flight in oracle.flights):
        cause = "the battery runs down by itself, and its reserve is checked only at images"
        yield cause, "Set reserve_always = true."


def _runs_down(flight: Flight, horizon: int) -> bool:
    amounts = flight.charging.amounts(0, (horizon - 1) * flight.orbit.slot_seconds)
    return not flight.craft.battery.reserve_always and any(amount < 0 for amount in amounts)
