import json
import shutil
from contextlib import closing
from dataclasses import replace

import pytest

import eosdsl
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import ORACLE, Journal
from support import BACKENDS, run

INSTANCE = eosdsl.generate(20, 1)


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    result = eosdsl.learn(INSTANCE, journal=folder / "answers.db")
    eosdsl.save_certificate(result, folder / "proof.json")
    return folder / "proof.json"


def forged(proof, folder, change):
    document = json.loads(proof.read_text())
    change(document)
    (folder / "forged.json").write_text(json.dumps(document))
    return folder / "forged.json"


def cap_entry(document):
    return next(entry for entry in document["rules"] if entry["rule"] == "cap(2, 12)")


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_true_certificate_passes(proof, backend):
    journal = proof.with_name("answers.db")
    certificate = eosdsl.verify(proof, backend, instance=INSTANCE, journal=journal)
    assert certificate.value == eosdsl.solve(INSTANCE).value
    assert "hidden" not in json.loads(proof.read_text())["instance"]


def test_every_flipped_answer_is_refused(proof, tmp_path):
    for number in range(len(json.loads(proof.read_text())["answers"])):

        def flip(document, number=number):
            document["answers"][number]["accepted"] ^= True

        with pytest.raises(eosdsl.CertificateError):
            eosdsl.verify(forged(proof, tmp_path, flip))


def drop_a_task(document):
    del document["schedule"][next(iter(document["schedule"]))]
    document["answers"].append({"schedule": document["schedule"], "accepted": True})
    document["value"] = INSTANCE.value(document["schedule"])


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda d: d.update(value=d["value"] + 1), "the schedule is worth"),
        (lambda d: cap_entry(d).update(rule="cap(2, 13)"), "does not follow"),
        (lambda d: cap_entry(d).update(rule="cap(1, 12)"), "does not follow"),
        (lambda d: cap_entry(d).update(evidence=cap_entry(d)["evidence"][:1]), "does not follow"),
        (lambda d: d["rules"].append({"rule": "require(T1)", "evidence": [1]}), "hidden"),
        (lambda d: d["rules"].remove(cap_entry(d)), "allow a schedule worth"),
        (lambda d: d["schedule"].update(T1=999), "outside the window"),
        (drop_a_task, "allow a schedule worth"),
    ],
)
def test_a_forged_rule_or_value_is_refused(proof, tmp_path, change, complaint):
    with pytest.raises(eosdsl.CertificateError, match=complaint):
        eosdsl.verify(forged(proof, tmp_path, change))


def test_an_invented_answer_is_caught_by_the_journal_and_the_hidden_block(proof, tmp_path):
    def invent(document):
        crowded = eosdsl.solve(replace(INSTANCE, hidden=())).schedule
        document.update(schedule=dict(crowded), value=INSTANCE.value(crowded), rules=[])
        document["answers"] = [{"schedule": dict(crowded), "accepted": True}]

    path = forged(proof, tmp_path, invent)
    with pytest.raises(eosdsl.CertificateError, match="not in the journal"):
        eosdsl.verify(path, journal=proof.with_name("answers.db"))
    with pytest.raises(eosdsl.CertificateError, match="hidden block"):
        eosdsl.verify(path, instance=INSTANCE)
    with pytest.raises(eosdsl.CertificateError, match="another instance"):
        eosdsl.verify(proof, instance=eosdsl.generate(20, 2))


def test_only_a_certified_result_has_a_certificate(tmp_path):
    with pytest.raises(eosdsl.InputError, match="not certified"):
        eosdsl.save_certificate(eosdsl.learn(INSTANCE, max_queries=1), tmp_path / "proof.json")


def test_the_command(proof, tmp_path):
    assert json.loads(run("verify", proof, "--json").stdout)["verified"] is True
    refused = run("verify", forged(proof, tmp_path, lambda d: d.update(value=1)))
    assert (refused.returncode, "refused" in refused.stderr) == (1, True)
    damaged = run("verify", forged(proof, tmp_path, lambda d: d.pop("rules")))
    assert (damaged.returncode, "lacks the key 'rules'" in damaged.stderr) == (2, True)


@pytest.mark.parametrize("accepted", [True, False])
def test_a_journal_that_tells_against_the_proof(proof, tmp_path, accepted):
    journal = shutil.copy(proof.with_name("answers.db"), tmp_path / "answers.db")
    crowded = eosdsl.solve(replace(INSTANCE, hidden=())).schedule
    schedule = crowded if accepted else eosdsl.verify(proof).schedule
    with closing(Journal(journal, INSTANCE)) as opened:
        opened.add([(Answer(schedule, accepted), ORACLE)])
    with pytest.raises(eosdsl.CertificateError, match="the journal"):
        eosdsl.verify(proof, journal=journal)


def test_the_largest_values_can_be_verified(tmp_path):
    text = "horizon 1 hidden {} task A priority 1e300 window 1 task B priority 1e300 window 1"
    eosdsl.save_certificate(eosdsl.learn(eosdsl.parse(text)), tmp_path / "proof.json")
    assert eosdsl.verify(tmp_path / "proof.json").value == 2e300
