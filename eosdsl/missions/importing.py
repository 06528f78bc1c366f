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
from eosdsl.missions.astro_reason.case import FILES, read_case
from eosdsl.missions.astro_reason.conversion import instance_from_case
from eosdsl.missions.from_orbits import instance_from_orbits
from eosdsl.missions.from_reports import instance_from_report
from eosdsl.missions.options import ImportOptions, as_stereo_lag
from eosdsl.missions.spacecraft import station_files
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
    duration: str | None = None,
    earliest: str | None = None,
    latest: str | None = None,
    sensor: str | None = None,
    repeats: str | None = None,
    min_interval: str | None = None,
    max_interval: str | None = None,
    stereo: str | None = None,
    stereo_lag: tuple[float, float] | str | None = None,
    off_nadir_loss: float | None = None,
    clouds: PathLike | None = None,
    spacecraft: PathLike | None = None,
) -> Instance:
    """Build an instance from orbital elements and `targets`, a report, or a published problem.

    That is a SPOT5 file or the folder of an AstroReason case.
    The arguments are the flags of `eosdsl import`: angles in degrees, `slot`, `settle` and
    `stereo_lag` in seconds. `priority`, and those from `duration` to `stereo`, name columns of the
    targets. Whatever is renamed or left out is told as an `EosdslWarning`.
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
        duration=duration,
        earliest=earliest,
        latest=latest,
        sensor=sensor,
        repeats=repeats,
        min_interval=min_interval,
        max_interval=max_interval,
        stereo=stereo,
        stereo_lag=None if stereo_lag is None else as_stereo_lag(stereo_lag),
        off_nadir_loss=off_nadir_loss,
        clouds=clouds,
        spacecraft=spacecraft,
    )
    try:
        return _import(source, options)
    except InputError as error:
        raise error.at(source) from None
    except OverflowError:
        cause = "a time lies outside the years 1 to 9999"
        raise InputError(cause, "Check the dates and the start.", file=source) from None


def indirect_inputs(source: PathLike, spacecraft: PathLike | None) -> list[Path]:
    """The files that an import reads though no argument names them."""
    in_case = [Path(source, name) for name in FILES] if Path(source).is_dir() else []
    return in_case + ([] if spacecraft is None else station_files(spacecraft))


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
    if report is None and Path(source).name in FILES:
        raise InputError("this is one file of an AstroReason case", "Give the case's folder.")
    if report is None:
        raise InputError(
            "this is neither orbital elements nor a report of windows",
            "Give a TLE or OMM file, with any list of places in --targets; a report from STK or "
            "GMAT; or a table with the header: name,start,stop,priority",
        )
    return instance_from_report(report, options)
