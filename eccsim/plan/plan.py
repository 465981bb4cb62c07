"""A validated sweep, with its grids expanded: plain data for the engine and the store."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from eccsim.plan.definition import Definition, Files
from eccsim.plan.stop import StopRule
from eccsim.plan.window import Window

STREAM_VERSION = 1
"""The definition of the random streams, which tests/channels/test_golden.py pins."""


@dataclass(frozen=True)
class Experiment:
    """What all points of a store share. Counts of different experiments are never mixed."""

    seed: int
    channel: str
    axis: str
    source: Literal["random", "zeros"] = "random"
    count: Literal["message", "codeword"] = "message"
    estimator: Literal["monte-carlo", "importance"] = "monte-carlo"
    stream_version: int = STREAM_VERSION
    channel_definition: Definition | None = None
    """None for a channel that has no parameters beside its axis."""

    @property
    def builtin(self) -> bool:
        """Whether its channel is not a user's."""
        return self.channel_definition is None or self.channel_definition.builtin

    def attributes(self) -> dict[str, Any]:
        """As a Dataset has them: each of the channel's parameters is `channel_NAME`."""
        plain = {name: value for name, value in vars(self).items() if name != "channel_definition"}
        parameters = self.channel_definition.parameters if self.channel_definition else {}
        return plain | {f"channel_{name}": value for name, value in parameters.items()}


@dataclass(frozen=True)
class CodeEntry:
    label: str
    definition: Definition
    n: int
    k: int
    rate: float
    """The R of σ² = 1 / (2·R·Eb/N0). It is k / n unless a tail is free."""
    bits_per_frame: int
    """The bits that errors are counted over, given the experiment's `count`."""
    spectrum: str = ""
    """For the union bound: JSON with the lists `distances`, `words` and `message_bits`, or "" if unknown."""
    modulation: str = "bpsk"
    """Its name, or "custom" for a constellation from a file."""
    bits_per_symbol: int = 1
    points: str = ""
    """The constellation at unit energy: JSON with [real, imaginary] for each label. "" for BPSK."""


@dataclass(frozen=True)
class DecoderEntry:
    label: str
    definition: Definition
    iterative: bool

    @property
    def builtin(self) -> bool:
        return self.definition.builtin


@dataclass(frozen=True)
class Point:
    code: CodeEntry
    decoder: DecoderEntry
    value: float
    """On the experiment's axis, rounded to 12 significant digits."""

    @property
    def builtin(self) -> bool:
        """Whether neither its code nor its decoder is a user's."""
        return self.code.definition.builtin and self.decoder.builtin

    @property
    def key(self) -> tuple[str, str, float]:
        return self.code.label, self.decoder.label, self.value


@dataclass(frozen=True)
class Plan:
    experiment: Experiment
    stop: StopRule
    points: tuple[Point, ...]
    files: Files = field(default_factory=dict)
    plot: Literal["ber", "fer", "both"] = "ber"
    warnings: tuple[str, ...] = ()
    """What is allowed but probably not meant, each with its place. A run shows them before it starts."""
    replaced: tuple[str, ...] = ()
    """The codes and decoders, by label, whose stored counts may be dropped if their definitions differ."""
    window: Window | None = None
    """With one, `points` are those that a curve's search may choose from."""
    corrected: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """The labels of each code and decoder whose counts may differ from version 0.1's, with the reason."""
