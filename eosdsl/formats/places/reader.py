"""Lists of places to image. The content tells which reader a file needs."""

import re
from dataclasses import replace

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.files import PathLike, read_bytes
from eosdsl.formats.json_documents import is_json
from eosdsl.formats.notices import count_targets, notify, report_without_priority, some_names
from eosdsl.formats.places.features import feature_targets
from eosdsl.formats.places.geojson import read_geojson
from eosdsl.formats.places.kml import find_kmz, read_kml
from eosdsl.formats.places.requests import RequestHeadings
from eosdsl.formats.places.table import read_table
from eosdsl.formats.places.target import Target
from eosdsl.formats.tables.rows import as_content
from eosdsl.formats.xml_documents import is_xml
from eosdsl.model.limits import MAX_TASKS, check_limit


def read_targets(
    path: PathLike, priority: str | None = None, headings: RequestHeadings | None = None
) -> list[Target]:
    """The targets, under unique names. Those whose `priority` is empty, 0 or less are left out."""
    with errors_at(path):
        targets = _read(read_bytes(path), priority, headings)
        check_limit("the number of targets", len(targets), MAX_TASKS)
        if not targets:
            raise InputError("the file lists no target", "Add one.")
        kept = [target for target in targets if target.priority > 0]
        report_without_priority(
            [target.name for target in targets if target.priority <= 0], len(kept)
        )
    return _with_unique_names(kept)


def _read(data: bytes, priority: str | None, headings: RequestHeadings | None) -> list[Target]:
    if (placemarks := find_kmz(data)) is not None:
        return feature_targets(placemarks, "placemark", priority, headings)
    content = as_content(data)
    if isinstance(content, str) and is_json(content):
        return feature_targets(read_geojson(content), "feature", priority, headings)
    if isinstance(content, str) and is_xml(content) and re.search(r"(?i)<kml|>\s*$", content):
        return feature_targets(read_kml(content), "placemark", priority, headings)
    return read_table(content, priority, headings)


def _with_unique_names(targets: list[Target]) -> list[Target]:
    """The targets, with (2), (3) and so on after each repeat of a name."""
    taken = {target.name for target in targets}
    copies: dict[str, int] = {}
    unique, renamed = [], []
    for target in targets:
        name, copy = target.name, copies.get(target.name, 0) + 1
        if copy > 1:
            while (name := f"{target.name} ({copy})") in taken:
                copy += 1
            taken.add(name)
            renamed.append(name)
        copies[target.name] = copy
        unique.append(target if copy == 1 else replace(target, name=name))
    if renamed:
        notify(f"renamed {count_targets(renamed)} with a repeated name: {some_names(renamed)}")
    return unique
