"""Fuzz one reader with atheris. Any exception but InputError is a fault, and should become a test.

    pip install atheris
    python tests/fuzz/fuzz_readers.py eos -max_total_time=300

The readers are the keys of READERS. Further arguments go to libFuzzer; a file among them is
replayed. Inputs start from the examples and the tests' samples. This is no part of CI.
"""

import runpy
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["eosdsl"]):
    from eosdsl.errors import InputError
    from eosdsl.formats.elements import find_elements
    from eosdsl.formats.eos_reader import parse
    from eosdsl.formats.eos_writer import to_eos
    from eosdsl.formats.files import read_text
    from eosdsl.formats.instance_json import instance_from_json, instance_to_json
    from eosdsl.formats.json_documents import json_text, read_json
    from eosdsl.formats.targets import read_targets
    from eosdsl.missions.importing import import_instance
    from eosdsl.missions.spacecraft import read_spacecraft

TESTS = Path(__file__).parent.parent
EXAMPLES = TESTS.parent / "examples"
EVERY_STATEMENT = """\
horizon 20 start 2026-05-31T11:11:00Z slot 2.5
satellite S design d orbit "1", "2"
satellite T
task A priority 3.5 at 48.9, 2.35 uses memory 2 window 2..4, 7 on S angle 1.5 pitch 9..-9
task "B b" priority 2 window 3..5 on T angle -4 pitch 1..0
known { require(A) budget(memory, 3) on S forbid(A at 2 on S, "B b" at 3 on T) }
language { sep(*, *, 1..*) by angle cap(1..2, *) on S }
hidden { sep(A, *, 3) sep(*, *, 2) from angle 5 cap(1, 5) }
"""
GEOJSON = """{"features": [{"geometry": {"type": "Point", "coordinates": [2.35, 48.9, 35]},
"properties": {"name": "Paris", "priority": 2.5}}]}"""
ORBITPY = """Epoch [JDUT1] is 2459292.5\nStep size [s] is 1.0
time index,GP index,lat [deg],lon [deg]\n14,3390,-6.0,45.25\n"""
SPOT5 = "2\n0 1 2 1 0 2 0\n1 2 1 13 451.15\n2\n2 0 1 1 13\n90000\n"


def samples(module, *names):
    sys.path.insert(0, str(TESTS))
    found = runpy.run_path(str(TESTS / "missions" / module))
    return [found[name] for name in names]


def eos(path):
    instance = parse(read_text(path))
    assert parse(to_eos(instance)) == instance


def instance_json(path):
    instance = instance_from_json(read_json(path))
    json_text(instance_to_json(instance))
    to_eos(instance)


def elements(path):
    if find_elements(read_text(path), None):
        import_instance(path, targets=EXAMPLES / "cities.csv", start="2026-05-31T11:11", hours=0.05)


REPORTS = ("PLAIN", "STK", "STK_CSV", "GMAT", "GMAT_SAMPLES", "COVERAGE")
READERS = {
    "eos": (eos, [EVERY_STATEMENT, (EXAMPLES / "three_targets.eos").read_text("utf-8")]),
    "json": (instance_json, [json_text(instance_to_json(parse(EVERY_STATEMENT)))]),
    "elements": (elements, samples("test_elements.py", "TLE", "CSV", "XML")),
    "targets": (
        lambda path: read_targets(path, "priority"),
        [GEOJSON, "name;lat;lon;alt (km);priority\nA;23°33'S;-4,5;1;1.234,5\n"],
    ),
    "reports": (import_instance, [*samples("test_reports.py", *REPORTS), ORBITPY, SPOT5]),
    "spacecraft": (
        lambda path: read_spacecraft(path, ["A"]),
        ["[slew]\nsettle_s = 2.5\n[satellites.A.battery]\nreserve_percent = 1\n"],
    ),
}


def main():
    read, seeds = READERS[sys.argv[1]]
    folder = Path(tempfile.mkdtemp(prefix="fuzz-"))
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_text(seed, "utf-8")

    def try_one(data):
        (folder / "input").write_bytes(data)
        try:
            read(folder / "input")
        except InputError as error:
            str(error)

    warnings.simplefilter("ignore")
    replayed = any(not argument.startswith("-") for argument in sys.argv[2:])
    flags = [f"-artifact_prefix={folder}/", "-timeout=20", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *flags, *([] if replayed else [str(corpus)])], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
