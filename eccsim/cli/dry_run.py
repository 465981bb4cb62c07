"""`--dry-run`: what a run would find done, and what it would have left to do."""

from collections.abc import Iterator

from eccsim.cli.tables import Format, Row, print_rows
from eccsim.engine.durations import format_duration
from eccsim.engine.progress.display import Display
from eccsim.engine.progress.run_status import rest_of
from eccsim.engine.scheduling.planner import Planner, Track
from eccsim.engine.scheduling.window_planner import WindowPlanner, planner_for
from eccsim.plan.counts import Progress
from eccsim.plan.plan import Plan
from eccsim.store.reader import preview


def dry_run(plan: Plan, location: str, display: Display) -> Planner:
    stored = preview(location, plan, lambda news: display.say(f"In a real run: {news}"))
    planner = planner_for(plan, lambda point: stored.get(point.key, Progress()))
    if isinstance(planner, WindowPlanner):
        rows = list(_curve_rows(plan, planner))
    else:
        rows = [_point_row(plan, planner, track) for track in planner.tracks]
    print_rows(rows, Format.table)
    for warning in planner.warnings():
        display.say(f"warning: {warning}")
    display.say(f"{planner.work_left()} are left to run into {location}")
    return planner


def _point_row(plan: Plan, planner: Planner, track: Track) -> Row:
    rest, counted = rest_of(planner, track), track.ledger.counted
    guess = "up to " if rest.at_most else "about " if plan.stop.min_frames < track.ledger.cap else ""
    return {
        **dict(zip(("code", "decoder", plan.experiment.axis), track.point.key, strict=True)),
        "status": track.ledger.status,
        "frames": counted.frames,
        "frame_errors": counted.frame_errors,
        "frames_left": f"{guess}{rest.frames:,}" if rest.frames else "",
        "core_time_left": format_duration(max(rest.seconds, 1)) if rest.seconds else "",
    }


def _curve_rows(plan: Plan, planner: WindowPlanner) -> Iterator[Row]:
    """The points that each curve is known to have, and one row for those that it may yet get."""
    found = {index for index in planner.wanted() if not planner.is_short_run(index)}
    for curve in planner.curves.values():
        yield from (_point_row(plan, planner, planner.tracks[i]) for i in curve.indices if i in found)
        if not curve.search.finished:
            point = curve.search.points[0]
            yield {
                **dict(zip(("code", "decoder", plan.experiment.axis), (*curve.pair, None), strict=True)),
                "status": "searching",
                "frames": None,
                "frame_errors": None,
                "frames_left": f"up to {point.rules.full.cap(point.bits):,} a point",
                "core_time_left": "",
            }
