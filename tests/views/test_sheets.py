"""What people read: results in the terminal and in Jupyter, and learned rules as a block."""

from dataclasses import replace

from eosdsl import cap, load, parse, sep
from eosdsl.formats.eos.writer import to_eos
from eosdsl.learning.events import Drift, Lesson
from eosdsl.learning.run import learn
from eosdsl.solving.reference import solve
from eosdsl.views.known_block import known_block_text
from eosdsl.views.result_sheet import result_sheet
from eosdsl.views.terminal import print_sheet, print_table
from support import EXAMPLES

THREE = load(EXAMPLES / "three_targets.eos")


def printed(result, capsys):
    print_sheet(result_sheet(result))
    return " ".join(capsys.readouterr().out.split())


def test_a_proof_by_learning_names_the_language(capsys):
    text = printed(learn(THREE), capsys)
    assert "optimal (certified)" in text
    assert "conditional on the language" in text and "sep(*, *, 2..4) cap(1..2, 3..5)" in text


def test_no_condition_is_stated_without_a_proof_by_learning(capsys):
    assert "conditional" not in printed(solve(THREE), capsys)
    text = printed(learn(THREE, method="greedy"), capsys)
    assert "bound none proven" in text and "conditional" not in text


def test_contradictions_confidence_and_drift_are_shown(capsys):
    result = learn(THREE, method="greedy")
    drift = Drift((sep("A", "B", 3),), (cap(1, 2),))
    result = replace(
        result,
        stopped="confident",
        drift=drift,
        confidence=0.975,
        contradictions=(result.answers[:2],),
    )
    text = printed(result, capsys)
    assert "contradict the language" in text and "yes A at " in text and "no A at " in text
    assert "confidence 97.50%" in text and "The confidence is conditional" in text
    assert "tightened: sep(A, B, 3) loosened: cap(1, 2)" in text


def test_a_known_block_reads_back_with_each_rule_marked():
    lessons = (Lesson(sep("A", "São Paulo", 4), proven=False), Lesson(cap(1, 5), proven=True))
    block = known_block_text(replace(learn(THREE, method="pg"), lessons=lessons))
    assert parse(to_eos(THREE) + block).known == (sep("A", "São Paulo", 4), cap(1, 5))
    assert [line.split()[-1] for line in block.splitlines()[-3:-1]] == ["guessed", "proven"]


def test_html_escapes_names_everywhere():
    instance = parse("""horizon 3 satellite "<s>" task "<script>&" window 1 task B window 1
        language { sep("<script>&", *, *) } hidden { }""")
    for shown in (instance, solve(instance), learn(instance)):
        html = shown._repr_html_()
        assert "<table>" in html and "&lt;script&gt;&amp;" in html
        assert "<script>" not in html and "<s>" not in html


def test_html_cuts_a_long_table_short_and_says_so():
    assert "and 26 more rows" in load(EXAMPLES / "pleiades_pass.eos")._repr_html_()


def test_tables_align_wide_characters_and_numbers(capsys):
    print_table(["task", "slot"], [("東京都", 5), ("A", 12345)])
    assert capsys.readouterr().out.splitlines()[2:] == ["東京都       5", "A        12345"]
