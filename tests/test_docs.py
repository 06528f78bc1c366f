"""The README and the manual: their examples run, and their links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import eosdsl
from support import EXAMPLES, ROOT

README = ROOT / "README.md"
MANUAL = [README, *sorted(ROOT.glob("docs/*.md"))]
BESIDE_THE_MANUAL = [ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md"]
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
PARSERS = {"eos": eosdsl.parse, "json": json.loads, "toml": tomllib.loads}


def name(page):
    return page.name


def blocks(page):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(language, textwrap.dedent(code)) for language, code in found]


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target.partition("#")[::2] for target in targets if "://" not in target]


def shell(line):
    done = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"
    return done.stdout


def one_liners():
    """The README's two set-up commands: the main job, then the tests."""
    return [code.strip() for _, code in blocks(README) if code.startswith("python3 -m venv")]


@pytest.fixture
def as_a_user(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page)], ids=name)
@pytest.mark.filterwarnings("ignore::eosdsl.EosdslWarning")
def test_examples_run(page, as_a_user):
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "sh":
            for line in code.replace("\\\n", "").splitlines():
                shell(line)
        elif language in PARSERS:
            PARSERS[language](code)
        else:
            assert language in ("text", "console"), "a misspelt language would skip the block"


def test_the_main_job_proves_its_schedule(as_a_user):
    command = one_liners()[0].rpartition("&&")[2].strip().removeprefix(".venv/bin/")
    assert re.search(r"\boptimal\b", shell(command))


def test_ci_runs_the_test_command_of_the_readme():
    assert one_liners()[1] in (ROOT / ".ci" / "run").read_text()


@pytest.mark.parametrize("page", [*MANUAL, *BESIDE_THE_MANUAL], ids=name)
def test_links_and_images_resolve(page):
    broken = []
    for path, anchor in links(page):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}".rstrip("#"))
    assert not broken


def test_the_readme_links_every_page():
    assert set(MANUAL[1:]) <= {ROOT / path for path, _ in links(README)}


def test_the_reference_covers_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [public for public in eosdsl.__all__ if not re.search(rf"`{public}\b", reference)] == []


def test_the_site_shows_the_docstring_of_every_public_name():
    lines = (ROOT / "docs" / "reference.md").read_text("utf-8").splitlines()
    assert [public for public in eosdsl.__all__ if f"::: eosdsl.{public}" not in lines] == []


def test_the_walkthrough_is_the_run_that_it_says(as_a_user, capsys):
    page = ROOT / "docs" / "walkthrough.md"
    code = dict(blocks(page))
    assert eosdsl.parse(code["eos"]) == eosdsl.load("examples/four_targets.eos")
    exec(code["python"], {})
    table = [line for line in prose(page).splitlines() if re.match(r"\| \d+ \|", line)]
    assert capsys.readouterr().out.splitlines() == table, "rewrite the table, and the text below it"


def test_the_tutorial_s_requests_have_one_best_set_of_tasks(as_a_user):
    page = blocks(ROOT / "docs" / "tutorial.md")
    shell(next(code for _, code in page if "-o requests.eos" in code))
    instance = eosdsl.load("requests.eos")
    table = next(code for _, code in page if "lowest" in code)
    shown = {task: int(slot) for task, slot in re.findall(r"^(.+?)  +(\d+) .*Z", table, re.M)}
    assert instance.obeys(shown, instance.sure)
    assert instance.value(shown) == eosdsl.solve(instance).value == 40

    def best_with(*rules):
        return eosdsl.solve(replace(instance, known=(*instance.known, *rules))).value

    # Any other set that is worth as much would hold a task that this one lacks.
    others = [task.name for task in instance.tasks if task.name not in shown]
    assert [best_with(eosdsl.require(task)) for task in others] == [37, 38, 39, 38]
    assert shown["Paris"] == max(instance.task("Paris").window) == 24
    assert best_with(eosdsl.forbid({"Paris": 24})) == 39


def test_the_architecture_names_every_package():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    markers = [*ROOT.glob("eosdsl/*/**/__init__.py"), *ROOT.glob("backends/*/__init__.py")]
    assert [marker.parent for marker in markers if f"{marker.parent.name}/" not in page] == []
