"""Points whose counts a correction has changed since version 0.1. Old and new frames are never added up."""

import shlex
from collections.abc import Mapping

from eccsim.errors import InputError
from eccsim.plan.plan import Plan
from eccsim.store.catalog import Catalog, Key
from eccsim.store.relabelling import is_named, meaning

_NAMED = 5


def outdated(
    location: str, stored: Catalog, frames: Mapping[Key, int], plan: Plan
) -> tuple[set[Key], set[str]]:
    """The stored points to give up, and the names in `plan.replaced` that allow it."""
    asked = {
        (meaning(point.code), meaning(point.decoder)): point.key[:2]
        for point in (plan.points if stored.old_points and plan.corrected else ())
        if point.key[:2] in plan.corrected
    }
    points, used, refused = set(), set(), {}
    for key in filter(None, stored.points[: stored.old_points] if asked else ()):
        if pair := asked.get((meaning(stored.codes[key[0]]), meaning(stored.decoders[key[1]]))):
            points.add(key)
            names = {name for name in plan.replaced if any(is_named(label, name) for label in pair)}
            used |= names
            if frames.get(key) and not names:
                refused[f"{pair[0]}, {pair[1]}, {plan.experiment.axis} = {key[2]:.12g}"] = pair
    if refused:
        first = next(iter(refused.values()))
        more = f"; and {len(refused) - _NAMED:,} more" if len(refused) > _NAMED else ""
        raise InputError(
            f"{location}: eccsim 0.1 counted these points before a correction: "
            f"{'; '.join(list(refused)[:_NAMED])}{more}. {plan.corrected[first]}. "
            f"Old and new counts cannot be mixed, so start them afresh with --replace {shlex.quote(first[1])}"
        )
    return points, used
