"""Which satellites may take each image."""

import re
from collections.abc import Sequence

import numpy as np

from eosdsl.errors import InputError, suggest
from eosdsl.formats.places.target import Target
from eosdsl.missions.selection import name_key
from eosdsl.model.arrays import Bools

_ANY = "any", "*"
_OR = re.compile(r"(?i)\||\sor\s")


def able_satellites(targets: Sequence[Target], sensors: Sequence[Sequence[str]]) -> Bools:
    """For each target and satellite, whether it has the sensor. `sensors` go by satellite."""
    carried = [set(map(name_key, own)) for own in sensors]
    known = set().union(*carried)
    able = np.ones((len(targets), len(sensors)), dtype=bool)
    for number, target in enumerate(targets):
        cell = target.request.sensor
        if cell is None or (name_key(cell) in _ANY and name_key(cell) not in known):
            continue
        wanted = [cell] if name_key(cell) in known else [each.strip() for each in _OR.split(cell)]
        for name in wanted:
            if name_key(name) not in known:
                remedy = 'List them in the file for --spacecraft, as: sensors = ["optical"]'
                if known:
                    remedy = suggest(name, (each for own in sensors for each in own))
                cause = f"the sensor {target.label} is {name!r}, which no satellite has"
                raise InputError(cause, remedy, line=target.line)
        able[number] = [not own.isdisjoint(map(name_key, wanted)) for own in carried]
    return able
