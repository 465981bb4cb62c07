"""A recorded failed frame, made again from its number."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from eccsim import limits
from eccsim.analysis.selection import one_point
from eccsim.errors import InputError, RunError
from eccsim.plan.plan import STREAM_VERSION, Experiment, Point
from eccsim.store.reader import open_store, stored_point
from eccsim.sweep.trust import Trusted
from eccsim.worker.chunk import Replay, replay_frame


@dataclass(frozen=True)
class Failure:
    experiment: Experiment
    point: Point
    frame: int
    replay: Replay

    def save(self, path: Path) -> None:
        """An .npz file that loads without pickle."""
        point = self.point
        place: dict[str, Any] = {
            "code": point.code.label,
            "decoder": point.decoder.label,
            self.experiment.axis: point.value,
        }
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            np.savez(file, **vars(self.replay), **place, frame=self.frame)


def replay_failure(
    store: str, code: str | None, decoder: str | None, value: str | None, number: int, sweep: Path | None
) -> Failure:
    """The `number`th failed frame, counting from 1, of the only point that matches."""
    dataset = open_store(store)
    stored = one_point(dataset, code, decoder, value)
    frame, bit_errors = _recorded(stored, number)
    experiment, point, files = stored_point(store, *(stored[name].item() for name in dataset["frames"].dims))
    if experiment.stream_version != STREAM_VERSION:
        raise InputError(
            f"{store}: its frames come from version {experiment.stream_version} of the random streams, and"
            f" this eccsim has version {STREAM_VERSION}; replay with the release that made the store"
        )
    if not (experiment.builtin and point.builtin):
        trusted = Trusted(sweep)
        experiment, point, files = (
            trusted.experiment(experiment),
            trusted.point(point),
            {**files, **trusted.files},
        )
    replay = replay_frame(experiment, point, frame, files)
    if replay.bit_errors != bit_errors:
        raise RunError(
            f"frame {frame} now has {replay.bit_errors} bit errors, but the store recorded {bit_errors};"
            " the decoder has changed since the run, or its result depends on more than the frame"
        )
    return Failure(experiment, point, frame, replay)


def _recorded(stored: xr.Dataset, number: int) -> tuple[int, int]:
    """The frame's number and its bit errors."""
    errors = int(stored["frame_errors"])
    if not errors:
        raise InputError(
            f"none of this point's {int(stored['frames'])} frames failed; choose a worse channel"
        )
    recorded = min(errors, limits.RECORDED_FAILURES)
    if not 1 <= number <= recorded:
        raise InputError(
            f"--failure {number}: this point has {errors} failed frames, and those from 1 to {recorded}"
            " are recorded; choose one of them"
        )
    return int(stored["failure_frame"][number - 1]), int(stored["failure_bit_errors"][number - 1])
