"""The methods: one record for each."""

from dataclasses import dataclass

NOISE, GAP, PRIOR, CERTIFICATE = "noise", "a wanted gap", "a prior", "a certificate"
JOBS, EXPERIENCE = "several oracle jobs", "experience"


@dataclass(frozen=True)
class MethodRecord:
    """`target` names the generator as an entry point does, and is imported on first use.

    A run that asks for a feature which is not among the `features` is refused.
    """

    target: str
    features: tuple[str, ...] = ()


METHODS = {
    "certified": MethodRecord(
        "eosdsl.learning.certified.method:certified",
        (NOISE, GAP, PRIOR, CERTIFICATE, JOBS, EXPERIENCE),
    ),
    "greedy": MethodRecord("eosdsl.learning.greedy:greedy", (JOBS,)),
    "lo": MethodRecord("eosdsl.learning.paper.learn_and_optimize:learn_and_optimize"),
    "fao": MethodRecord("eosdsl.learning.paper.acquire_then_optimise:acquire_then_optimise"),
    "pg": MethodRecord("eosdsl.learning.paper.priority_greedy:priority_greedy"),
}
