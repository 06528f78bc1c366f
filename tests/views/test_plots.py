"""Pictures show what the result holds."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from eosdsl import InputError, load, parse
from eosdsl.errors import EosdslWarning, MissingExtraError
from eosdsl.learning.run import learn
from eosdsl.missions.importing import import_instance
from eosdsl.solving.reference import solve
from support import EXAMPLES

THREE = load(EXAMPLES / "three_targets.eos")


def labels(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


def line(figure, label):
    return next(it for axes in figure.axes for it in axes.lines if it.get_label() == label)


def test_the_timeline_shows_windows_chosen_slots_and_the_cap():
    instance = parse(
        "horizon 9 task A window 2 task B window 3, 5 task C window 6..9 known { cap(2, 4) }"
    )
    figure = replace(solve(instance), schedule=instance.schedule({"A": 2, "B": 5})).plot()
    windows = figure.axes[0]
    assert labels(windows) == ["A", "B", "C"]
    bars = [(a[0], b[0], a[1]) for a, b in windows.collections[0].get_segments()]
    assert bars == [(1, 2, 0), (2, 3, 1), (4, 5, 1), (5, 9, 2)]
    assert windows.lines[0].get_xydata().tolist() == [[1.5, 0], [4.5, 1]]
    fullness = line(figure, "cap(2, 4)").get_xydata().tolist()
    assert fullness == [[0, 0], [1, 50], [4, 100], [5, 50], [8, 0], [9, 0]]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_progress_ends_at_the_result():
    result = learn(THREE)
    figure = result.plot()
    for label in ("best accepted value", "bound"):
        assert line(figure, label).get_xydata()[-1].tolist() == [result.queries.total, 5]


def test_each_satellite_has_a_lane(tmp_path, recwarn):
    fleet = parse(
        "horizon 5 satellite X satellite Y satellite Z task A window 1 on X task B window 2 on Y"
    )
    figure = solve(fleet).plot(tmp_path / "fleet.pdf")
    assert [labels(axes) for axes in figure.axes] == [["A"], ["B"], []]
    assert not recwarn


def test_targets_lie_along_the_ground_track():
    with pytest.warns(EosdslWarning):
        instance = import_instance(
            EXAMPLES / "pleiades.tle",
            targets=EXAMPLES / "cities.csv",
            start="2026-05-31T11:11:00Z",
            hours=0.5,
            max_off_nadir=30,
        )
    figure = solve(instance).plot()
    track, taken = (line(figure, label).get_xydata() for label in ("ground track", "taken"))
    assert len(taken) == len(instance.tasks)
    assert all(np.nanmin(np.linalg.norm(track - target, axis=1)) < 8 for target in taken)


@pytest.mark.parametrize(
    "text",
    [
        "horizon 1",
        "horizon 1 task A window 1 task B window 1 known { require(A) require(B) cap(1, 1) }",
        "horizon 10000000 task A at 90, 179 window 1 task B at 89, -179 window 9999990..10000000",
        r'horizon 2 task "$\\frac$" at 0, 0 window 1 task "\u001b[31m\u0000" window 2',
        "horizon 500" + "".join(f" task T{n} window {n}..{n + 30}" for n in range(1, 200)),
    ],
    ids=["no tasks", "infeasible", "far apart", "hostile names", "many tasks"],
)
def test_odd_results_draw_without_complaint(text, tmp_path, recwarn):
    solve(parse(text)).plot(tmp_path / "picture.svg")
    assert [path.name for path in tmp_path.iterdir()] == ["picture.svg"]
    assert "\x1b" not in (tmp_path / "picture.svg").read_text()
    assert [str(warning.message) for warning in recwarn] == []


def test_a_bad_name_and_a_missing_extra_are_explained(tmp_path, monkeypatch):
    result = solve(THREE)
    with pytest.raises(InputError, match=r"\.png"):
        result.plot(tmp_path / "picture.txt")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(MissingExtraError, match=r"pip install.*\[plot\]"):
        result.plot()
