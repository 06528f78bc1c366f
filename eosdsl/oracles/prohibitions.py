"""A quick check of schedules against many rules."""

from collections.abc import Iterable, Mapping

from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Place, satellite_of


class Prohibitions:
    """Rules filed by the tasks in their scope: without any of those a prohibition holds."""

    def __init__(self, instance: Instance, rules: Iterable[Rule]) -> None:
        self._instance = instance
        self._by_task: dict[str | None, list[Rule]] = {}
        for rule in rules:
            for name in rule.scope() or (None,):
                self._by_task.setdefault(name, []).append(rule)

    def allow(self, schedule: Mapping[str, Place]) -> bool:
        """Whether the schedule breaks none of the rules."""
        filed = (rule for key in (None, *schedule) for rule in self._by_task.get(key, ()))
        return self._instance.obeys(schedule, {id(rule): rule for rule in filed}.values())

    def allow_adding(self, schedule: Mapping[str, Place], name: str, place: Place) -> bool:
        """Whether a schedule that they allow stays allowed with one more task."""
        rules = [*self._by_task.get(None, ()), *self._by_task.get(name, ())]
        if not rules:
            return True
        obeys, grown = self._instance.obeys, {**schedule, name: place}
        if len(self._instance.lanes) == 1:
            return obeys(grown, rules)
        # Slews and stores are slow to judge, and only one satellite has changed.
        lane = {one: at for one, at in grown.items() if satellite_of(at) == satellite_of(place)}
        return obeys(lane, (rule for rule in rules if rule.judges_each_satellite)) and obeys(
            grown, (rule for rule in rules if not rule.judges_each_satellite)
        )
