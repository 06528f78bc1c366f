"""Instances and schedules as people, Windows and spreadsheets save them."""

import codecs
import json
import re
import unicodedata

import pytest

from eosdsl import InputError, load, parse
from eosdsl.formats.files import replacing, write_text
from eosdsl.formats.instance_json import instance_to_json
from eosdsl.formats.schedule_files import load_schedule, save_schedule_csv
from support import EXAMPLES

TEXT = (EXAMPLES / "three_targets.eos").read_text("utf-8") + 'known { require("São Paulo") }\n'
CLEAN = parse(TEXT)
SCHEDULE = {"A": 2, "São Paulo": 7}
SAMPLES = {
    "eos": (TEXT, load, CLEAN),
    "json": (json.dumps(instance_to_json(CLEAN), indent=1, ensure_ascii=False), load, CLEAN),
    "schedule json": ('{"A": 2,\n"São Paulo": 7}\n', lambda p: load_schedule(p, CLEAN), SCHEDULE),
    "schedule csv": (
        'task,slot\nA,2\n"São Paulo",7\n',
        lambda p: load_schedule(p, CLEAN),
        SCHEDULE,
    ),
}
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "curly quotes": lambda text: re.sub(r'"((?:[^"\\]|\\.)*)"', r"“\1”", text).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "decomposed once": lambda text: text.replace(
        "ã", unicodedata.normalize("NFD", "ã"), 1
    ).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_every_saving_gives_the_clean_result(sample, saving, tmp_path):
    text, read, expected = SAMPLES[sample]
    (tmp_path / "saved").write_bytes(SAVINGS[saving](text))
    assert read(tmp_path / "saved") == expected


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Уфа", "cp1251"),
        ("Київ", "koi8-u"),
        ("Αθήνα", "cp1253"),
        ("القاهرة", "cp1256"),
        ("北京", "gbk"),
        ("上海", "gbk"),
        ("東京", "shift-jis"),
        ("서울", "euc-kr"),
    ],
)
def test_other_code_pages_are_refused_rather_than_garbled(name, encoding, tmp_path):
    (tmp_path / "saved").write_bytes(f'horizon 1\r\ntask "{name}" window 1'.encode(encoding))
    with pytest.raises(InputError, match=r"saved, line 2: .* Save the file as UTF-8"):
        load(tmp_path / "saved")


@pytest.mark.parametrize("name", ["Conceição", "Búðá", "Å", "Ærø", "«Évry» – 48°", "¯¯¯¯¯"])
def test_western_names_pass_as_windows_1252(name, tmp_path):
    (tmp_path / "saved").write_bytes(f'horizon 1 task "{name}" window 1'.encode("cp1252"))
    assert load(tmp_path / "saved").tasks[0].name == name


@pytest.mark.parametrize("case", [str.upper, str.title, lambda word: word.replace("s", "ſ")])
def test_keywords_ignore_case_and_names_keep_it(case):
    keywords = r"\b(horizon|task|priority|window|known|language|hidden|sep|cap|require)\b"
    assert parse(re.sub(keywords, lambda word: case(word[0]), TEXT)) == CLEAN
    assert len(parse("horizon 1 task a window 1 task A window 1").tasks) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Plan for Monday\n\nSlot;Task;Note\n2,0;A;first\n;;\n7;São Paulo;\n",
        "task\tslot\nA\t2.0\nSão Paulo\t7\n",
        '{"A": 2.0, “São Paulo”: 7}',
        '{"schedule": {"A": 2, "São Paulo": 7}}',
    ],
)
def test_other_shapes_of_a_schedule(text, tmp_path):
    write_text(tmp_path / "schedule", text)
    assert load_schedule(tmp_path / "schedule", CLEAN) == SCHEDULE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("task,slot\nA,2\nSao Paulo,7", 'line 3: there is no task "Sao Paulo". Did you mean'),
        ("task,slot\nA,2\nA,3", "line 3: task A is listed twice"),
        ("task,slot\nA,2.5", "line 2: a slot is '2.5'"),
        ("task,slot,satellite\nA,2,X", "line 2: task A is placed on X, which is unknown"),
        ("A 2", "line 1: this is not a schedule"),
        ('{"A": 2,\n"Z": 3}', "line 2: there is no task Z"),
        ('{"format": "eosdsl-result", "version": 1, "schedule": null}', "holds no schedule"),
        ('{"A": 2.5}', "for task A, a slot is 2.5"),
        ("[2, 7]", "not an object"),
    ],
)
def test_bad_schedules(text, message, tmp_path):
    write_text(tmp_path / "schedule", text)
    with pytest.raises(InputError, match=message):
        load_schedule(tmp_path / "schedule", CLEAN)


def test_csv_cells_never_start_a_formula(tmp_path):
    names = ["=1+1", "+1", "-1", "@A1", "\t=1", " =1"]
    instance = parse("horizon 1" + "".join(f" task {json.dumps(n)} window 1" for n in names))
    save_schedule_csv(instance, dict.fromkeys(names, 1), tmp_path / "schedule.csv")
    rows = (tmp_path / "schedule.csv").read_text().splitlines()[1:]
    assert [row[0] for row in rows] == ["'"] * len(names)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    write_text(tmp_path / "out", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}
