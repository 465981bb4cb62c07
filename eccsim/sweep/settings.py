"""The parts of a sweep file that hold for all points: its top-level keys, [channel] and [stop]."""

from typing import Annotated, Any, Literal

from pydantic import Field

from eccsim import limits
from eccsim.channels.registry import AXES
from eccsim.errors import InputError
from eccsim.link.keys import LinkKeys, ReceiverKeys
from eccsim.parameters import Parameters
from eccsim.plan.stop import StopRule
from eccsim.reading.validation import validated, with_known_keys

DEFAULT_FRAME_ERRORS = 100
DEFAULT_RELATIVE_ERROR = 0.1
DEFAULT_MAX_BITS = 10**10

Count = Annotated[int, Field(ge=1, le=limits.FRAMES)]


class Settings(Parameters):
    seed: int = Field(1, ge=0, lt=1 << 63, description="decides every message and all the noise")
    source: Literal["random", "zeros"] = Field("random", description="the messages that are sent")
    count: Literal["message", "codeword"] = Field("message", description="the bits whose errors are counted")
    estimator: Literal["monte-carlo", "importance"] = Field(
        "monte-carlo", description="plain counting, or importance sampling for very low rates"
    )
    plot: Literal["ber", "fer", "both"] = Field("ber", description="what the store's default figure shows")


class Stop(Parameters):
    frame_errors: Count | None = Field(None, description="target: at least this many wrong frames")
    bit_errors: Count | None = Field(None, description="target: at least this many wrong bits")
    min_frames: Count | None = Field(None, description="target: at least this many frames")
    relative_error: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        None, description="target: half the width of the FER's 95% interval, as a share of the FER"
    )
    max_frames: Count | None = Field(None, description="cap: at most this many frames")
    max_bits: Count | None = Field(None, description="cap: no frame starts after this many counted bits")
    frames: Count | None = Field(None, description="exactly this many frames, without any other key")


HOMES = {
    **dict.fromkeys(Settings.model_fields, "it belongs at the top of the file, above the first [heading]"),
    **dict.fromkeys(Stop.model_fields, "it belongs under [stop]"),
    **dict.fromkeys(("fer", "ber"), "it belongs under [window]"),
    **dict.fromkeys(AXES, "it belongs under [channel], or under a [[decoder]]"),
    **dict.fromkeys(LinkKeys.model_fields, "it belongs under a [[code]]"),
    **dict.fromkeys(ReceiverKeys.model_fields, "it belongs under a [[decoder]]"),
}
"""Where each key goes that is easily put under the wrong heading."""


def read_stop(given: Any, estimator: str) -> StopRule:
    stop = validated(Stop, with_known_keys(given, Stop.model_fields, HOMES))
    rule = stop.model_dump(exclude_none=True)
    if stop.frames is not None:
        if others := sorted(rule.keys() - {"frames"}):
            raise InputError(
                f"frames is an exact number, so it cannot go with {others[0]}; remove one, or write"
                " min_frames or max_frames for frames"
            )
        return StopRule(min_frames=stop.frames, max_frames=stop.frames)
    if stop.min_frames and stop.max_frames and stop.min_frames > stop.max_frames:
        raise InputError(f"min_frames = {stop.min_frames} is above max_frames = {stop.max_frames}; lower it")
    if estimator == "importance" and (counted := sorted(rule.keys() & {"frame_errors", "bit_errors"})):
        raise InputError(
            f'with estimator = "importance" errors are made to happen, so {counted[0]} says nothing about'
            f" precision; write relative_error = {DEFAULT_RELATIVE_ERROR} instead"
        )
    caps = {"max_frames", "max_bits"}
    if not rule.keys() - caps:
        if estimator == "importance":
            rule["relative_error"] = DEFAULT_RELATIVE_ERROR
        else:
            rule["frame_errors"] = DEFAULT_FRAME_ERRORS
    if not rule.keys() & caps:
        rule["max_bits"] = DEFAULT_MAX_BITS
    return StopRule(**rule)
