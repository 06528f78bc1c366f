"""`eosdsl import`: from orbits and targets, or another tool's report, to an instance."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli.options import examples
from eosdsl.errors import EosdslWarning
from eosdsl.formats.files import check_output
from eosdsl.formats.instances import save
from eosdsl.missions.importing import import_instance, indirect_inputs
from eosdsl.missions.options import DEFAULT_HOURS, DEFAULT_SLOT
from eosdsl.model.instance import Instance
from eosdsl.model.scenario import utc_text
from eosdsl.views.sheet import counted
from eosdsl.views.terminal import progress, say, warn

_EXAMPLES = examples(
    "eosdsl import examples/pleiades.tle --targets examples/cities.csv --priority priority"
    " --start 2026-05-31T11:11:00Z --hours 0.25 --max-off-nadir 30 -o pass.eos",
    'eosdsl import resource.tle --satellite "PLEIADES 1A" --satellite 39019 --same-design'
    " --targets cities.xlsx --start 2026-05-31 --min-sun-elevation 10 -o day.eos",
    "eosdsl import examples/pleiades.tle --targets examples/requests.csv --duration duration"
    " --latest deadline --stereo stereo --stereo-lag 30..60 --start 2026-05-31T11:11:00Z"
    " --spacecraft examples/imager.toml -o requests.eos",
    "eosdsl import access_report.txt --slot 30 -o contacts.eos",
    "eosdsl import 54.spot -o 54.eos",
    "eosdsl import case_0001 -o case.eos",
)


def register(app: typer.Typer) -> None:
    app.command("import", epilog=_EXAMPLES)(import_)


def import_(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="SOURCE",
            help="Elements (TLE, OMM), a report (STK, GMAT, a table of windows), a SPOT5 file"
            " or the folder of an AstroReason case.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The .eos or .json to write.")
    ],
    satellite: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name or number; * matches any text. May be repeated."),
    ] = None,
    same_design: Annotated[
        bool, typer.Option("--same-design", help="The satellites obey the same hidden rules.")
    ] = False,
    targets: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Places to image: CSV, xlsx, GeoJSON, KML or KMZ."),
    ] = None,
    priority: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of priorities; without one, all are 1."),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="The time of slot 1; UTC if it has no zone.")
    ] = None,
    hours: Annotated[
        float | None,
        typer.Option(
            metavar="H", help=f"The plan's length; by default {DEFAULT_HOURS}, or all of a report."
        ),
    ] = None,
    slot: Annotated[
        float | None, typer.Option(metavar="S", help=f"Seconds a slot; by default {DEFAULT_SLOT}.")
    ] = None,
    max_off_nadir: Annotated[
        float | None, typer.Option(metavar="DEG", help="The furthest look from straight down.")
    ] = None,
    min_elevation: Annotated[
        float | None, typer.Option(metavar="DEG", help="The satellite's least height in the sky.")
    ] = None,
    min_sun_elevation: Annotated[
        float | None, typer.Option(metavar="DEG", help="The Sun's least height at the target.")
    ] = None,
    slew_rate: Annotated[
        float | None, typer.Option(metavar="DEG/S", help="Write known separations for this rate.")
    ] = None,
    settle: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds between images, besides the slew.")
    ] = None,
    pitch: Annotated[
        bool, typer.Option("--pitch", help="Record the look ahead as well as the roll.")
    ] = False,
    date_order: Annotated[
        str | None,
        typer.Option(metavar="dmy|mdy|ymd", help="How to read a date such as 01/02/2026."),
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column of each image's length.")
    ] = None,
    earliest: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column of earliest starts.")
    ] = None,
    latest: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of deadlines, by which images end."),
    ] = None,
    sensor: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column of sensors; see --spacecraft.")
    ] = None,
    repeats: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column of how many images in all.")
    ] = None,
    min_interval: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of the least time between repeats."),
    ] = None,
    max_interval: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of the most time between repeats."),
    ] = None,
    stereo: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The column of yes or no for a stereo pair."),
    ] = None,
    stereo_lag: Annotated[
        str | None,
        typer.Option(
            metavar="MIN..MAX", help="Seconds between a pair's starts; alone, all are pairs."
        ),
    ] = None,
    off_nadir_loss: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Of the priority, lost for each degree off nadir."),
    ] = None,
    clouds: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Cloud cover by place and time, which lowers the worth."),
    ] = None,
    spacecraft: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", help="Sensors, and known rules of slew, battery and memory."
        ),
    ] = None,
) -> None:
    """Build an instance from orbits and targets, or from another tool's report."""
    inputs = [source, targets, clouds, spacecraft]
    check_output(output, [*inputs, *indirect_inputs(source, spacecraft)])
    with warnings.catch_warnings(record=True) as notices, progress("importing"):
        warnings.simplefilter("always", EosdslWarning)
        instance = import_instance(
            source,
            satellite=satellite or (),
            targets=targets,
            priority=priority,
            start=start,
            hours=hours,
            slot=slot,
            max_off_nadir=max_off_nadir,
            min_elevation=min_elevation,
            min_sun_elevation=min_sun_elevation,
            slew_rate=slew_rate,
            settle=settle,
            pitch=pitch,
            same_design=same_design,
            date_order=date_order,
            duration=duration,
            earliest=earliest,
            latest=latest,
            sensor=sensor,
            repeats=repeats,
            min_interval=min_interval,
            max_interval=max_interval,
            stereo=stereo,
            stereo_lag=stereo_lag,
            off_nadir_loss=off_nadir_loss,
            clouds=clouds,
            spacecraft=spacecraft,
        )
    for notice in notices:
        warn(str(notice.message))
    sources = " and ".join(path.name or path.resolve().name for path in inputs if path)
    save(instance, output, comment=f"Imported from {sources}.")
    say(f"Wrote {output}: {_summary(instance)}")


def _summary(instance: Instance) -> str:
    counts = {"task": len(instance.tasks), "satellite": len(instance.satellites)}
    counts["slot"] = instance.horizon
    text = ", ".join(counted(n, noun) for noun, n in counts.items() if n)
    if instance.start is None:
        return text
    return f"{text} of {instance.slot_seconds} s from {utc_text(instance.start)}"
