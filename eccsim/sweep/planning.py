"""From a sweep to its plan. Whatever is wrong with a sweep is found here, before any work starts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eccsim import limits
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.plan.plan import Experiment, Plan, Point
from eccsim.reading.validation import at, validated, with_known_keys
from eccsim.sweep.channel_table import ChannelTable, read_channel
from eccsim.sweep.entries import PlannedCode, plan_codes, plan_decoders
from eccsim.sweep.grids import Grid, read_grids
from eccsim.sweep.pairing import pair
from eccsim.sweep.settings import HOMES, Settings, read_stop
from eccsim.sweep.suitability import corrections
from eccsim.sweep.window_table import check_reach, read_window

KEYS = (*Settings.model_fields, "channel", "stop", "window", "code", "decoder")


def plan_of(place: str, content: Mapping[str, Any], folder: Path) -> tuple[Plan, list[PlannedCode]]:
    """`folder` is where the files are that the sweep names."""
    with at(place):
        return _plan(with_known_keys(content, KEYS, HOMES), folder)


def _plan(content: Mapping[str, Any], folder: Path) -> tuple[Plan, list[PlannedCode]]:
    settings = validated(Settings, {key: content[key] for key in Settings.model_fields if key in content})
    if "channel" not in content:
        raise InputError('there is no channel; add [channel] with type = "awgn" and ebn0_db = "1:0.5:6"')
    with at("channel"):
        channel = read_channel(content["channel"], folder)
    with at("stop"):
        stop = read_stop(content.get("stop", {}), settings.estimator)
    code_grids = read_grids("code", content.get("code"), CODES, channel.axes)
    decoder_grids = read_grids("decoder", content.get("decoder"), DECODERS, channel.axes)
    axis, values = _axis(channel, code_grids, decoder_grids)
    with at("window"):
        window = read_window(content["window"], _falls(channel, axis)) if "window" in content else None
    experiment = Experiment(
        settings.seed,
        channel.type,
        axis,
        settings.source,
        settings.count,
        settings.estimator,
        channel_definition=channel.definition,
    )

    files = dict(channel.files)
    decoders = plan_decoders(decoder_grids, values, folder, files)  # first: a code may take long to build
    codes = plan_codes(code_grids, experiment, folder, files)
    pairs, skipped = pair(codes, decoders, experiment, files)
    points = tuple(
        Point(code.entry, decoder.entry, value) for code, decoder in pairs for value in decoder.values
    )
    warnings = [f"{code.place}: {warning}" for code in codes for warning in code.built.warnings()]
    if window and settings.estimator != "importance":
        with at("window"):
            check_reach(window, stop, (code.entry.bits_per_frame for code in codes))
    warnings += skipped
    return Plan(
        experiment,
        stop,
        points,
        files,
        settings.plot,
        tuple(warnings),
        window=window,
        corrected=corrections(pairs),
    ), codes


def _falls(channel: ChannelTable, axis: str) -> bool | None:
    """Whether error rates fall as the axis value rises. A user's channel does not say."""
    return None if ":" in channel.type else next(own.errors_fall for own in channel.axes if own.name == axis)


def _axis(
    channel: ChannelTable, codes: list[Grid], decoders: list[Grid]
) -> tuple[str, list[tuple[float, ...]]]:
    """The sweep's axis, and each decoder entry's values on it."""
    pairs = sum(grid.size for grid in codes) * sum(grid.size for grid in decoders)
    most = max(limits.POINTS // pairs, 1)
    with at("channel"):
        shared = channel.read_axis(channel.table, most)
    axis = next(iter(shared), None)
    values: list[tuple[float, ...]] = []
    distinct: set[float] = set()
    for grid in decoders:
        with at(grid.place):
            own = channel.read_axis(grid.own, most)
        if not own and not shared:
            first = channel.axes[0]
            raise InputError(f"channel: it has no values; add, say, {first.name} = {first.example}")
        ((name, listed),) = (own or shared).items()
        axis = axis or name
        if name != axis:
            raise InputError(f"{grid.place}: {name} is given, but the sweep's axis is {axis}; use that")
        values.append(listed)
        distinct.update(listed)
        if pairs * len(distinct) > limits.POINTS:
            raise InputError(
                f"{pairs:,} pairs of a code and a decoder, at {len(distinct):,} values of {axis}, are"
                f" {pairs * len(distinct):,} points; the limit is {limits.POINTS:,}, so split the sweep"
            )
    return str(axis), values
