"""From the files that a planner has to an instance. The content tells what a file is."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from eosdsl.errors import InputError
from eosdsl.formats.elements.reader import find_elements
from eosdsl.formats.files import PathLike
from eosdsl.formats.reports.grids import find_coverage, find_orbitpy
from eosdsl.formats.reports.listings import find_listing
from eosdsl.formats.tables.rows import read_content
from eosdsl.missions.astro_reason.case import read_case
from eosdsl.missions.astro_reason.conversion import instance_from_case
from eosdsl.missions.from_orbits import instance_from_orbits
from eosdsl.missions.from_reports import instance_from_report
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.spot5 import looks_like_spot5, read_spot5
from eosdsl.model.instance import Instance
from eosdsl.model.scenario import as_utc


def import_instance(
    source: PathLike,
    *,
    satellite: str | int | Iterable[str | int] = (),
    targets: PathLike | None = None,
    priority: str | None = None,
    start: datetime | str | None = None,
    hours: float | None = None,
    slot: float | None = None,
    max_off_nadir: float | None = None,
    min_elevation: float | None = None,
    min_sun_elevation: float | None = None,
    slew_rate: float | None = None,
    settle: float | None = None,
    pitch: bool = False,
    same_design: bool = False,
    date_order: str | None = None,
) -> Instance:
    """Build an instance from orbital elements and `targets`, a report, or a SPOT5 problem.

    The arguments are the flags of `eosdsl import`: angles in degrees, `slot` and `settle` in
    seconds. Whatever is renamed or left out is told as an `EosdslWarning`.
    """
    options = ImportOptions(
        satellite=tuple(map(str, [satellite] if isinstance(satellite, str | int) else satellite)),
        targets=targets,
        priority=priority,
        start=None if start is None else as_utc(start),
        hours=hours,
        slot=slot,
        max_off_nadir=max_off_nadir,
        min_elevation=min_elevation,
        min_sun_elevation=min_sun_elevation,
        slew_rate=slew_rate,
        settle=settle,
        pitch=bool(pitch),
        same_design=bool(same_design),
        date_order=date_order,
    )
    try:
        return _import(source, options)
    except InputError as error:
        raise error.at(source) from None
    except OverflowError:
        cause = "a time lies outside the years 1 to 9999"
        raise InputError(cause, "Check the dates and the start.", file=source) from None


def _import(source: PathLike, options: ImportOptions) -> Instance:
    if Path(source).is_dir():
        options.refuse_all_but(set(), "an AstroReason case")
        return instance_from_case(read_case(Path(source)))
    content = read_content(source)
    text = content if isinstance(content, str) else ""
    if text and looks_like_spot5(text):
        options.refuse_all_but(set(), "a SPOT5 problem")
        return read_spot5(source)
    sets = find_elements(content, options.date_order)
    if sets is not None:
        return instance_from_orbits(sets, options)
    report = (
        find_coverage(text)
        or find_orbitpy(content)
        or find_listing(content, options.priority, options.date_order)
    )
    if report is None:
        raise InputError(
            "this is neither orbital elements nor a report of windows",
            "Give a TLE or OMM file, with any list of places in --targets; a report from STK or "
            "GMAT; or a table with the header: name,start,stop,priority",
        )
    return instance_from_report(report, options)
