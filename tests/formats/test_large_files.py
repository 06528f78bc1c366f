"""Batches give just what the grammar and the constructors give, on sound and on damaged input."""

import gc
import json
import os
import pickle
import random
import re
import weakref
from dataclasses import astuple, replace
from decimal import Decimal

import pytest

from eosdsl import Forbid, InputError, Placement, Schedule, Sep, collector, load, parse, save
from eosdsl.formats import instance_json, plain_json
from eosdsl.formats.eos import batches, reader
from eosdsl.formats.eos.rule_texts import rule_texts
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.instance_json import instance_from_json, instance_to_json, parse_instance_json
from eosdsl.formats.json_documents import exact_number, json_text, parse_json
from eosdsl.model import validation
from eosdsl.model.bulk import memos

CASES = int(os.environ.get("FUZZ_CASES", "300"))
PLAIN_SEP = reader._PLAIN_SEP
NAMES = [
    "A",
    "b_1",
    "Zürich",
    "東京",
    '"São Paulo"',
    '"uses"',
    '"a, (b) # 1..2; at"',
    "tasks",
    "inf",
]
NAMES += ['"forbid"', "priority1", "sep_", "altitudes", '" task "']
NAMES += ["Landmark", "Landmark_of_Rome", "Landmark_of_Rome_2", '"A "', "L" * 70]
ODD_NAMES = ["task", "on", "at", "sep", "window", "Task", r'"a\"b"', "“c d”"]
NUMBERS = ["1", "3", "2.50", "+7", "1e1", "0.00000001", "12.3456789012345678901", "1E-3", "89"]
NUMBERS += ["0.0001", "0.000012", "20.0", "1.0000000000001", "1.234567890123456"]
PIECES = [
    *("", " ", "\n", "\t", "\r", "\f", "\u00a0", "\u200b", "\u2028", "\0", "\ud800", "\u0301"),
    *('"', "#", ",", ";", "(", ")", "{", "}", "*", ".", "..", "-", "−", "\\", "²", "٣", "e", "x"),
    *("0", "00", "1", "90", "361", "89.00000000000000000001", "90.00000000000000000001", "nan"),
    *("1e-400", "1e400", "1e99999999999999999999", "99999999", "100000000", "9" * 20, "100001"),
    *(" task ", " window 1 ", " on S1 ", " angle 1 ", " pitch 1..2 ", " at 1, 2 ", " altitude 1 "),
    *(" worth 0 ", " uses m 1 ", " using m -1 ", " known { ", " } language { ", " in 1..2 "),
    *(
        " satellite S design ",
        " sep(A, A, 1) ",
        " forbid(A at 1, A at 2) ",
        " from angle 1 as roll ",
    ),
    *NAMES,
    *ODD_NAMES,
]
JSON_PIECES = [
    *'[]{}:,"\\ \t\n\f-+.eE01“\0é',
    "",
    "-0",
    "-0.0",
    "01",
    "1e400",
    "null",
    "NaN",
    "9" * 9,
]
JSON_PIECES += [
    '"1"',
    '"1e"',
    '""',
    r"\"",
    r"\ud800",
    r"\u0301",
    r"\x",
    '"tasks": [], ',
    '"x": 1, ',
]
JSON_PIECES += ['"name": "B", ', '"angle": 1, ', '"m": 1, ', '"horizon": 50, ', "]}]", '], {"name"']
VALUES = [None, True, 0, 1, -1, 2**70, 90, "", "1", "x", "None", "e\u0301", "\ud800", [], {}, [1]]
VALUES += [[1, 2], [2, 1], [[1, 2]], [None, 1], {"m": 1}, {"m": True}, 1.5, "S1", "A", "1_0", " 1"]
VALUES += map(Decimal, ["2.0", "1e-400", "-0.0", "90.00000000000000000001"])
VALUES += ["sep(A, b_1, 1)\nsep(A, b_1, 1)", "sep(A, b_1, 1)\r", "sep(A, A, 1)", "cap(1, 2)"]


def sound_text(rng):
    """Every attribute and both plain rules, in a layout of its own."""

    def some(chance, *texts):
        return list(texts) if rng.random() < chance else []

    def gap():
        return rng.choice([" "] * 5 + ["\n  ", "\t", ' # task "x sep(\n ', "  "])

    def number(signs=("",)):
        return re.sub(r"^-\+", "-", rng.choice(signs) + rng.choice(NUMBERS))

    lanes = rng.choice([[""], [" on S1", ' on "S 2"']])
    names = rng.sample(NAMES, 6) + some(0.3, rng.choice(ODD_NAMES))
    rng.shuffle(names)
    comma, to, end = map(rng.choice, ([", ", ",", " , "], ["..", " .. "], ["\n", "; ", "\r\n\n"]))
    is_pitched, signs = rng.random() < 0.3, ("", "-")
    statements, places = [], {name: [] for name in names}
    for name in names:
        own = some(0.7, f"priority {number()}") + some(0.2, f"duration {rng.choice('013')}")
        own += some(0.5, f"at {number(signs)}{comma}{number(signs)}", *some(0.3, "altitude 3.0"))
        own += some(0.3, f"uses m {number()}") + some(0.2, 'uses "b c" 0')
        windows = []
        for start in rng.sample(range(1, 40, 4), rng.randint(1, 3)):
            lane = rng.choice(lanes)
            if start == 37 and lane:  # another satellite may see the same slots
                lane, start = lanes[1], 41
                windows.append([f"window 42{to}49", "on S1"] + is_pitched * ["angle 0 pitch 0..0"])
            places[name].append(f"{name} at {start}{lane}")
            slots = [f"{start}{to}{start + rng.randint(0, 3)}", *some(0.3, f"{start + 2}")]
            rest = [lane.strip()] if lane else []
            rest += some(0.7 + is_pitched, f"angle {number(signs)}")
            rest += some(is_pitched, f"pitch {number(signs)}{to}{number(signs)}")
            rest += some(0.2, f"worth {number()}") + some(0.2, f"using m {number()}")
            rng.shuffle(slots)
            rng.shuffle(rest)
            windows.append([f"window {comma.join(slots)}", *rest])
        parts = [part for window in windows for part in window]
        if len(windows) == 1:
            rng.shuffle(parts)
        for part in own:
            parts.insert(rng.randint(0, len(parts)), part)
        statements.append(f"task {name}" + "".join(gap() + part for part in parts))
    for block in rng.sample(["known", "hidden"], rng.randint(1, 2)):
        rules, share = [], rng.choice([0, 0.5, 1])
        for _ in range(6):
            named = rng.sample(names, 3)
            if rng.random() < share:
                on = rng.choice(["", *lanes, lanes[0] and f" on S1{comma}S1"])
                rules.append(f"sep({named[0]}{comma}{named[1]}{comma}{rng.randint(1, 300)}){on}")
            else:
                chosen = [rng.choice(places[name]) for name in named[: rng.randint(1, 3)]]
                rules.append(f"forbid{rng.choice(['', ' '])}({comma.join(chosen)})")
            rules += some(0.05, "cap(2, 3)")
        statements.append(f"{block} {{ {end.join(rules)} }}")
    statements += some(0.2, "language { " + f"sep({names[0]}, {names[1]}, 2)\n" * 3 + "}")
    header = ["horizon 50", *(f"satellite {lane[4:]}" for lane in lanes if lane)]
    return end.join([*header, *statements])


def damaged_text(text, rng, pieces=PIECES):
    words = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        words[at : at + rng.randint(0, 1)] = [rng.choice(rng.choice([pieces, words]))]
    return "".join(words)


def damaged_document(document, rng):
    places = [(document, key) for key in ("tasks", "known", "hidden") if key in document]
    for holder, key in places:
        inner = holder[key]
        if isinstance(inner, dict | list):
            places += ((inner, k) for k in (inner if type(inner) is dict else range(len(inner))))
    holder, key = rng.choice(places)
    if rng.random() < 0.1:
        del holder[key]
    elif rng.random() < 0.2 and isinstance(holder, dict):
        holder[rng.choice(["x", "pitch", "angle", "altitude", "uses"])] = rng.choice(VALUES)
    elif rng.random() < 0.5 and isinstance(holder[key], str):
        holder[key] = damaged_text(holder[key], rng)
    else:
        holder[key] = rng.choice(VALUES)
    return document


def outcome(read, source):
    """All that can be seen of the instance, down to the digits of its numbers; or the error."""
    try:
        instance = read(source)
    except InputError as error:
        return type(error), str(error)
    windows = [task.window for task in instance.tasks]
    return instance, hash(instance), repr((astuple(instance), windows))


@pytest.fixture
def both_ways(monkeypatch):
    """Compares a reader with batches of any size and with none. True if it gave no error."""

    monkeypatch.setattr(memos, "TABLE_BITS", 3)  # so that keys collide
    monkeypatch.setattr(plain_json, "BATCH_LENGTH", 300)

    def compare(read, source):
        outcomes = []
        for least, plain_sep in (0, PLAIN_SEP), (10**9, re.compile("(?!)")):
            monkeypatch.setattr(reader, "_PLAIN_SEP", plain_sep)
            monkeypatch.setattr(reader, "LONG_TEXT", least)
            monkeypatch.setattr(batches, "SHORTEST_BATCH", least)
            monkeypatch.setattr(instance_json, "_FEW_TASKS", least)
            monkeypatch.setattr(instance_json, "_LONG_TEXT", least)
            monkeypatch.setattr(memos, "FEW_KEYS", least)
            monkeypatch.setattr(validation, "_MANY_RULES", least)
            outcomes.append(outcome(read, source))
        assert outcomes[0] == outcomes[1], source
        return len(outcomes[0]) == 3

    return compare


def test_text_reads_alike(both_ways):
    rng = random.Random(1)
    for _ in range(CASES // 3):
        text = sound_text(rng)
        assert both_ways(parse, text)
        for _ in range(6):
            both_ways(parse, damaged_text(text, rng))


def test_json_reads_alike(both_ways):
    rng = random.Random(2)
    for _ in range(CASES // 6):
        text = json_text(instance_to_json(parse(sound_text(rng))))
        assert both_ways(instance_from_json, parse_json(text))
        for _ in range(12):
            both_ways(instance_from_json, damaged_document(parse_json(text), rng))


def test_json_text_reads_alike(both_ways):
    rng = random.Random(4)
    for _ in range(CASES // 6):
        instance = parse(sound_text(rng))
        document = instance_to_json(instance)
        layout = {
            "indent": rng.choice([None, 1, "\t"]),
            "separators": rng.choice([(",", ":"), (", ", ": "), (",\r\n", ":\t")]),
            "ensure_ascii": rng.random() < 0.5,
        }
        text = json.dumps(dict(rng.sample(list(document.items()), len(document))), **layout)
        assert plain_json.parse_with_tasks(text)[1] == list(instance.tasks)
        assert both_ways(parse_instance_json, text)
        assert both_ways(parse_instance_json, json.dumps(document, sort_keys=True))
        for _ in range(12):
            both_ways(parse_instance_json, damaged_text(text, rng, JSON_PIECES))
            damaged = damaged_document(json.loads(text), rng)
            both_ways(parse_instance_json, json.dumps(damaged, default=float, **layout))


@pytest.mark.parametrize(
    "template",
    [
        '{HEAD, "tasks": [TASK], "tasks": [TASK]}',
        '{HEAD, "tasks": [TASK], "horizon": 5}',
        '{HEAD, "satellites": [{"tasks": [TASK]}], "tasks": []}',
        '{HEAD, "a\\"tasks": [TASK]}',
        '{HEAD, "tasks": [TASK], “known”: []}',
        '{HEAD, "tasks": [TASK,]}',
        '{HEAD, "tasks": [TASK, TASK]}',
        '{HEAD, "tasks": [TASK]} 1',
        '{HEAD, "tasks": [TASK',
        '[{HEAD, "tasks": [TASK]}]',
    ],
)
def test_what_surrounds_plain_tasks_reads_alike(template, both_ways):
    head = '"format": "eosdsl-instance", "version": 1, "horizon": 5'
    task = '{"name": "“A”", "accesses": [{"window": [[1, 2]], "angle": -0}]}'
    both_ways(parse_instance_json, template.replace("HEAD", head).replace("TASK", task))


@pytest.mark.parametrize("slot", [int("12345678"[:n]) for n in range(1, 8)] + [10**7, 10**8 - 1])
def test_slots_of_every_length_read_alike(slot, both_ways):
    tasks = "".join(f"task {name} window {slot}\n" for name in "ABC")
    rules = f"sep(A, B, {slot})\nforbid(A at {slot}, B at {slot})\n" * 3
    assert both_ways(parse, f"horizon {10**7}\n{tasks}known {{ {rules} }}") == (slot <= 10**7)


def test_a_column_memo_gives_what_its_function_does(monkeypatch):
    monkeypatch.setattr(memos, "TABLE_BITS", 4)
    monkeypatch.setattr(memos, "FEW_KEYS", 1)
    rng, memo = random.Random(5), memos.ColumnMemo(lambda key: (key,))
    keys = ["1" * length for length in (0, 1, 7, 8, 9, 16, 17, 64, 65)] + ["1\0", "é", "None", None]
    keys += map(str, range(40))
    for _ in range(CASES):
        column = rng.choices(keys, k=rng.randint(1, 12))
        assert memo.of_texts(column) == [(key,) for key in column]


def test_json_holds_each_angle_as_its_exact_number():
    rng = random.Random(6)
    for _ in range(CASES):
        digits = rng.randint(0, 17)
        angle = Decimal(rng.randint(-(10**digits), 10**digits)).scaleb(rng.randint(-6, 2) - digits)
        instance = parse(f"horizon 1 task A window 1 angle {angle}")
        written = json_text(exact_number(instance.tasks[0].accesses[0].angle))
        assert f'"angle": {written}}}' in "".join(instance_json.instance_json_pieces(instance))


@pytest.mark.parametrize("name", [*NAMES, *ODD_NAMES, '"\ud800"', '"a\0"', '"e\u0301"', '""', "a²"])
@pytest.mark.parametrize("rule", ["sep(B, {}, 2)", "forbid({} at 1, B at 2)"])
def test_a_name_in_a_rule_reads_alike(rule, name, both_ways):
    rules = [rule.format(name)] * 3
    both_ways(
        parse, "\n".join([f"horizon 5 task {name} window 1 task B window 2 known {{", *rules, "}"])
    )
    both_ways(instance_from_json, instance_to_json(parse("horizon 5")) | {"known": rules})


def test_writers_agree_with_json_and_str(tmp_path):
    rng = random.Random(3)
    for _ in range(CASES // 10):
        instance = parse(sound_text(rng))
        document = instance_to_json(instance)
        assert "".join(instance_json.instance_json_pieces(instance)) == json.dumps(document)
        save(instance, tmp_path / "saved.json")
        assert (tmp_path / "saved.json").read_text() == json.dumps(document, indent=1) + "\n"
        rules = instance.known + (instance.hidden or ())
        assert list(rule_texts(rules)) == list(map(str, rules))
        assert parse(to_eos(instance)) == load(tmp_path / "saved.json") == instance


def large_text(fault=""):
    """Of several batches. A fault takes the place of line 1,503 or 6,505."""
    tasks = [f"task T{n} at 1, 2 window {n + 1}..{n + 3} angle 1.50" for n in range(2500)]
    rules = [f"sep(T{n}, T{n + 1}, 2)\nforbid(T{n} at {n + 1})" for n in range(2499)]
    lines = "\n".join(["horizon 3000", "", *tasks, "", "known {", *rules, "}"]).split("\n")
    if fault:
        lines[1502 if fault.startswith("task") else 6504] = fault
    return "\n".join(lines)


@pytest.mark.parametrize("name", ["large.eos", "large.json"])
def test_plain_files_need_few_constructors(name, tmp_path, monkeypatch):
    instance = parse(large_text())
    save(instance, tmp_path / name)
    built = []
    for kind in type(instance.tasks[0]), Sep, Forbid:
        check = kind.__post_init__
        monkeypatch.setattr(kind, "__post_init__", lambda x, c=check: built.append(c(x)))
    assert load(tmp_path / name) == instance
    assert len(built) < 10


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("task T1 window 1", "line 1503: task T1 is declared twice"),
        ("task T1500 window 3001", "line 1503: the window of task T1500 ends at 3001"),
        ("task T1500 window 2..1", "line 1503: the range 2..1 is reversed"),
        ("task T1500 windw 1", "line 1503: 'windw' is not expected here"),
        ("sep(T1, Nobody, 2)", "line 6505: there is no task Nobody"),
        ("forbid(T1 at 9)", "line 6505: slot 9 is outside the window of task T1"),
    ],
)
def test_a_fault_in_a_later_batch_has_its_line(fault, message):
    with pytest.raises(InputError, match=message):
        parse(large_text(fault))


def test_what_batches_build_can_be_pickled_and_replaced():
    instance = parse(large_text())
    assert pickle.loads(pickle.dumps(instance)) == instance
    for part in instance.tasks[0], instance.tasks[0].accesses[0], *instance.known[:2]:
        assert (replace(part), hash(replace(part))) == (part, hash(part))


@pytest.mark.parametrize("place", [0, 2**70, 3002, Placement("S", 1)])
def test_many_rules_built_by_hand_are_checked(place):
    instance = parse(large_text())
    with pytest.raises(InputError):
        replace(instance, known=(*instance.known, Forbid(Schedule({"T0": place}))))


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was(is_enabled):
    try:
        gc.enable() if is_enabled else gc.disable()
        with pytest.raises(InputError):
            parse(large_text("sep(T1, T1, 1)"))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()


def test_reading_file_after_file_frees_the_instances_dropped(monkeypatch):
    monkeypatch.setattr(collector, "_MANY", 1000)
    dropped = weakref.ref(parse(large_text()).table.scenario)  # each refers to the other
    parse(large_text())
    assert dropped() is None
