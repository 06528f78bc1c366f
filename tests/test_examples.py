"""The example of a constellation does what the manual says."""

from dataclasses import replace

import pytest

import eosdsl
from support import EXAMPLES

CONSTELLATION = eosdsl.load(EXAMPLES / "constellation.eos")


def test_the_constellation_is_certified(tmp_path):
    result = eosdsl.learn(CONSTELLATION)
    assert result.certified and result.value == eosdsl.solve(CONSTELLATION).value == 59
    assert CONSTELLATION.obeys(result.schedule, (*CONSTELLATION.known, *CONSTELLATION.hidden))
    assert {place.satellite for place in result.schedule.values()} == {"One", "Two", "Three"}
    eosdsl.save_certificate(result, tmp_path / "proof.json")
    assert eosdsl.verify(tmp_path / "proof.json", instance=CONSTELLATION).lessons


@pytest.mark.parametrize("kind", [eosdsl.Require, eosdsl.Budget])
def test_each_known_rule_of_the_constellation_costs_value(kind):
    others = tuple(rule for rule in CONSTELLATION.known if not isinstance(rule, kind))
    assert eosdsl.solve(replace(CONSTELLATION, known=others)).value > 59
