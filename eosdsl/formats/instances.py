"""Load and save instances, as .eos text or JSON."""

import hashlib
from pathlib import Path

from eosdsl.errors import errors_at
from eosdsl.formats.eos.reader import check_readable, parse
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.files import PathLike, read_text, write_text
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from eosdsl.formats.json_documents import json_text, parse_json
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance


def load(path: PathLike) -> Instance:
    """Read an instance from a .eos or JSON file; the content tells which."""
    text = read_text(path)
    if not text.lstrip().startswith(("{", "[")):
        return parse(text, path)
    with errors_at(path):
        return instance_from_json(parse_json(text))


def save(instance: Model | Instance, path: PathLike, *, comment: str = "") -> None:
    """Write an instance atomically: as JSON if the name ends in .json, else as .eos text."""
    instance = as_instance(instance)
    check_readable((*instance.known, *(instance.hidden or ()), *instance.language))
    if Path(path).suffix.lower() == ".json":
        write_text(path, json_text(instance_to_json(instance), indent=1) + "\n")
    else:
        write_text(path, to_eos(instance, comment))


def fingerprint(instance: Instance) -> str:
    """A hash of what the instance means, whatever its file's layout and comments."""
    if not instance.states_language:  # stored results know it by the paper's templates
        instance = instance.with_language(instance.language)
    return hashlib.sha256(json_text(instance_to_json(instance)).encode()).hexdigest()
