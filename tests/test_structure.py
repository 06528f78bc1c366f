"""What keeps the code easy to find one's way in."""

import ast
import re
from collections import Counter

import pytest

from support import ROOT

MODULES = sorted([*ROOT.glob("eosdsl/**/*.py"), *ROOT.glob("backends/**/*.py")])
PACKAGES = [path.parent for path in MODULES if path.name == "__init__.py"]
CLASSES = [
    node
    for path in MODULES
    for node in ast.walk(ast.parse(path.read_text("utf-8")))
    if isinstance(node, ast.ClassDef)
]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_package_is_small_and_its_map_names_every_part(package):
    files = [path for path in MODULES if path.parent == package]
    parts = [path.stem for path in files if not path.stem.startswith("__")]
    parts += [path.name for path in PACKAGES if path.parent == package]
    text = ast.get_docstring(ast.parse((package / "__init__.py").read_text("utf-8")))
    assert len(files) <= 16
    assert [part for part in parts if not re.search(rf"\b{part}\b", text)] == []


def test_every_class_has_a_docstring():
    assert [node.name for node in CLASSES if not ast.get_docstring(node)] == []


def test_no_class_name_is_used_twice():
    counts = Counter(node.name.lstrip("_") for node in CLASSES)
    assert [name for name, count in counts.items() if count > 1] == []
