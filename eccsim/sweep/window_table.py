"""The [window] of a sweep file."""

from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import Field

from eccsim.errors import InputError
from eccsim.parameters import Parameters
from eccsim.plan.stop import StopRule
from eccsim.plan.window import Metric, Window
from eccsim.reading.doubts import warn
from eccsim.reading.names import shown
from eccsim.reading.validation import validated, with_known_keys
from eccsim.sweep.settings import HOMES

METRICS: dict[Metric, str] = {"fer": "frame", "ber": "bit"}
EXAMPLE = "fer = [1e-3, 0.5]"


class Edge(Parameters):
    fer: Annotated[float, Field(gt=0, le=1)] | None = None
    ber: Annotated[float, Field(gt=0, le=1)] | None = None


def read_window(given: Any, falls: bool | None) -> Window:
    """`falls` is whether error rates fall as the axis value rises, if that is known."""
    table = with_known_keys(given, METRICS, HOMES)
    metrics = [metric for metric in METRICS if table.get(metric) is not None]
    if not metrics:
        raise InputError(f"it names no error rates; add, say, {EXAMPLE}")
    if len(metrics) > 1:
        raise InputError("both fer and ber are given; a window is on one of them, so remove the other")
    metric, value = metrics[0], table[metrics[0]]
    value = value.tolist() if hasattr(value, "tolist") else value
    items = value if isinstance(value, list | tuple) else [value]
    if len(items) not in (1, 2) or any(item is None for item in items):
        raise InputError(f"{metric} = {shown(value)}: give the low edge, or both edges, as in {EXAMPLE}")
    edges = sorted(getattr(validated(Edge, {metric: item}), metric) for item in items)
    if edges[0] == 1:
        raise InputError(f"{metric} = {shown(value)}: the low edge must be below 1, as in {EXAMPLE}")
    return Window(metric, edges[0], edges[1] if len(edges) > 1 else 1.0, falls)


def check_reach(window: Window, stop: StopRule, bits_per_frame: Iterable[int]) -> None:
    """Warn if the stop rule ends points before they would see one error at the low edge."""
    trials = min(stop.cap(bits) * (bits if window.metric == "ber" else 1) for bits in bits_per_frame)
    if trials * window.low < 1:
        warn(
            f"the stop rule ends a point after {trials:,} {METRICS[window.metric]}s, too few to see the low"
            f" edge, {window.metric} = {window.low:g}. A curve ends at its first point with no error;"
            " raise max_frames or max_bits to follow it further"
        )
