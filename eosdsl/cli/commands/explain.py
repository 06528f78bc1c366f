"""eosdsl explain"""

from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from eosdsl.cli import options
from eosdsl.cli.output import FAILED, INTERRUPTED, print_json
from eosdsl.errors import InputError, errors_at
from eosdsl.formats.instances import load
from eosdsl.formats.json_documents import stamp
from eosdsl.formats.schedule_json import schedule_to_json
from eosdsl.learning import explain as explaining
from eosdsl.learning.result_json import answers_to_json, load_result
from eosdsl.learning.run import learn
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Placement
from eosdsl.oracles.journal import NOISY, read_entries, snapshot
from eosdsl.solving.options import DEFAULT_BACKEND, REFERENCE_TIME_LIMIT
from eosdsl.solving.result import Result
from eosdsl.views.explanation_sheet import explanation_sheet
from eosdsl.views.terminal import print_sheet, progress

TaskName = Annotated[str, typer.Argument(metavar="TASK", help="The name of the task.")]
ResultFile = Annotated[
    Path | None,
    typer.Option("--result", metavar="FILE", help="Explain this output of --json."),
]
Journal = Annotated[
    Path | None,
    typer.Option("--journal", metavar="PATH", help="Explain by what this journal's answers prove."),
]


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl explain examples/three_targets.eos B",
        "eosdsl explain examples/three_targets.eos B --result learned.json",
        "eosdsl explain examples/three_targets.eos B --journal answers.journal",
    )
    app.command(epilog=epilog)(explain)


def explain(
    file: options.InstanceFile,
    task: TaskName,
    result_file: ResultFile = None,
    journal: Journal = None,
    backend: options.Backend = DEFAULT_BACKEND,
    time_limit: options.TimeLimit = REFERENCE_TIME_LIMIT,
    as_json: options.AsJson = False,
) -> None:
    """Say why a task was left out, and what taking it would cost.

    The known and hidden rules are used, or else what was learned. The oracle is never called.
    """
    if result_file is not None and journal is not None:
        raise InputError("--result and --journal are both given", "Keep one.")
    instance = load(file)
    with errors_at(file):
        instance.task(task)
    with progress(f"explaining {task}"):
        result = None if result_file is None else load_result(result_file, instance)
        if journal is not None:
            result = _from_journal(instance, journal, backend, time_limit)
        found = explaining.explain(instance, task, result, backend=backend, time_limit=time_limit)
    if as_json:
        print_json(_to_json(found))
    else:
        print_sheet(explanation_sheet(found))
    if found.interrupted:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(FAILED if found.verdict in ("undecided", "no_schedule") else 0)


def _from_journal(
    instance: Instance, journal: Path, backend: str, time_limit: float | None
) -> Result:
    """What the stored answers prove, with no call to an oracle and no change to the journal."""

    def no_oracle(_: object) -> NoReturn:
        raise AssertionError("a run with a budget of no calls called the oracle")

    if any(entry.source == NOISY for entry in read_entries(journal)):
        remedy = "Store the run's --json output, and give that as --result."
        raise InputError("a noisy oracle's answers prove no rule", remedy, file=journal)
    with snapshot(journal) as copy:
        result = learn(
            instance, no_oracle, backend=backend, max_queries=0, time_limit=time_limit, journal=copy
        )
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def _to_json(found: explaining.Explanation) -> dict[str, Any]:
    plain = ("task", "verdict", "cost", "least_cost", "displaced", "added", "moved", "notes")
    schedules = {"schedule": found.result.schedule, "alternative": found.alternative}
    return {
        **stamp("explanation", 1),
        **{name: getattr(found, name) for name in plain},
        **({"partners": found.partners} if found.partners else {}),
        "status": found.result.status,
        "value": found.result.value,
        **{key: None if it is None else schedule_to_json(it) for key, it in schedules.items()},
        "obstacles": [
            {
                "rule": str(it.rule),
                "source": it.source,
                "places": [at._asdict() if isinstance(at, Placement) else at for at in it.places],
                "tasks": it.tasks,
                **({"partner": it.partner} if found.partners else {}),
                "proven": it.lesson and it.lesson.proven,
                "evidence": answers_to_json(it.lesson.evidence if it.lesson else ()),
            }
            for it in found.obstacles
        ],
    }
