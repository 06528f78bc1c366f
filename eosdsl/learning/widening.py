"""Ever wider languages, for an oracle whose answers contradict the one that was assumed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from eosdsl.errors import InputError
from eosdsl.model.agility import FRAMES
from eosdsl.model.instance import ANY_LIMITS, DEFAULT_LANGUAGE, USUAL_TOLERANCE, Instance
from eosdsl.model.orbits.sightlines import check_geometry
from eosdsl.model.rules import (
    CapTemplate,
    ForbidTemplate,
    QuotaTemplate,
    RefusalTemplate,
    SepTemplate,
    Template,
)
from eosdsl.model.rules.arguments import EVERY_VALUE

Templates = tuple[Template, ...]

_TOLERANCES = (Decimal("0.5"), Decimal(1), Decimal(2))
_ANY_PAIR = DEFAULT_LANGUAGE[0]


def wider_languages(instance: Instance) -> Iterator[tuple[Templates, Templates]]:
    """In turn, a language that the answers must fit, and the one to assume if they do.

    A tolerance that only just fits would soon fail again, so twice that is assumed.
    """
    stated = instance.assumed_language
    kinds = CapTemplate | QuotaTemplate | RefusalTemplate | ForbidTemplate
    seps = [_with_all_measures(one, instance) for one in stated if not isinstance(one, kinds)]
    language = (*_within(seps, USUAL_TOLERANCE), *ANY_LIMITS)
    yield language, language
    for tolerance in _TOLERANCES:
        yield _within(language, tolerance), (language := _within(language, 2 * tolerance))
    others = (one for one in language if not isinstance(one, SepTemplate) or one.by_angle)
    yield (language := (_ANY_PAIR, *others)), language
    yield (ForbidTemplate(),), (ForbidTemplate(),)


def _with_all_measures(template: Template, instance: Instance) -> Template:
    if not (isinstance(template, SepTemplate) and template.by_angle):
        return template
    try:
        check_geometry(instance, template.satellites, "")
    except InputError:
        return replace(template, gaps=EVERY_VALUE)
    return replace(template, gaps=EVERY_VALUE, measures=(*template.measures, *FRAMES))


def _within(language: Iterable[Template], tolerance: Decimal) -> Templates:
    return tuple(
        replace(one, within=max(one.within, tolerance))
        if isinstance(one, SepTemplate) and one.by_angle
        else one
        for one in language
    )


def may_assume(instance: Instance, language: Templates) -> bool:
    """Whether a proof about the instance may rest on this language: its own, or a wider one.

    Where it states none, release 1.0 assumed the paper's.
    """
    wider = (assumed for _, assumed in wider_languages(instance))
    return language in (instance.language, instance.assumed_language) or language in wider
