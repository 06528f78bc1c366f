"""Load and save instances, as .eos text or JSON."""

import hashlib
import re
from itertools import chain
from pathlib import Path

from eosdsl.collector import collector_paused
from eosdsl.errors import errors_at
from eosdsl.formats.eos.reader import check_readable, parse
from eosdsl.formats.eos.writer import eos_pieces
from eosdsl.formats.files import PathLike, read_text, write_pieces
from eosdsl.formats.instance_json import instance_json_pieces, parse_instance_json
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance


def load(path: PathLike) -> Instance:
    """Read an instance from a .eos or JSON file; the content tells which."""
    text = read_text(path)
    if not re.match(r"\s*[{\[]", text):
        return parse(text, path)
    with errors_at(path), collector_paused():
        return parse_instance_json(text)


def save(instance: Model | Instance, path: PathLike, *, comment: str = "") -> None:
    """Write an instance atomically: as JSON if the name ends in .json, else as .eos text."""
    instance = as_instance(instance)
    check_readable((*instance.known, *(instance.hidden or ()), *instance.language))
    if Path(path).suffix.lower() == ".json":
        write_pieces(path, chain(instance_json_pieces(instance, indent=True), "\n"))
    else:
        write_pieces(path, eos_pieces(instance, comment))


def fingerprint(instance: Instance) -> str:
    """A hash of what the instance means, whatever its file's layout and comments."""
    if not instance.states_language:  # stored results know it by the paper's templates
        instance = instance.with_language(instance.language)
    digest = hashlib.sha256()
    for piece in instance_json_pieces(instance):
        digest.update(piece.encode())
    return digest.hexdigest()
