"""A certificate of version 2 and its result, which are never written again."""

import json
from pathlib import Path

import eosdsl

SAMPLES = Path(__file__).parent / "samples" / "certificate-2"
INSTANCE = eosdsl.load(SAMPLES / "instance.eos")


def test_the_certificate_verifies():
    proof = eosdsl.verify(SAMPLES / "certificate.json", instance=INSTANCE)
    assert proof.value == 4 and [len(one.answers) for one in proof.experience] == [5]


def test_the_result_opens_and_gives_the_same_certificate(tmp_path):
    result = eosdsl.load_result(SAMPLES / "learn.json", INSTANCE)
    eosdsl.save_certificate(result, tmp_path / "again.json")
    now, then = (
        json.loads(path.read_text("utf-8"))
        for path in (tmp_path / "again.json", SAMPLES / "certificate.json")
    )
    assert now.items() >= then.items() and now["version"] == 2
