"""How far a run has come, and how long it will take, in words."""

import math
from collections import Counter
from dataclasses import dataclass

from rich.cells import cell_len

from eccsim.engine.durations import format_duration
from eccsim.engine.scheduling import forecast
from eccsim.engine.scheduling.planner import Planner, Track

BAR = 10


@dataclass(frozen=True, slots=True)
class Rest:
    """What one point still needs."""

    frames: int
    seconds: float | None
    """Of one thread. None before its speed is known."""
    at_most: bool
    """It has seen no error yet, so this is the way to its cap."""


def rest_of(planner: Planner, track: Track) -> Rest:
    ledger = track.ledger
    if ledger.ended:
        return Rest(0, 0.0, False)
    stop, seen = ledger.stop, ledger.seen
    frames = max(forecast.expected_frames(ledger) - seen.frames, 1) if seen.frames else ledger.cap
    frame_seconds = planner.frame_seconds(track) or (seen.seconds / seen.frames if seen.frames else None)
    at_most = not seen.frame_errors and stop.min_frames < ledger.cap
    return Rest(frames, None if frame_seconds is None else frames * frame_seconds, at_most)


class RunStatus:
    """A snapshot of a run."""

    def __init__(self, planner: Planner, axis: str, elapsed: float) -> None:
        self._planner, self._axis, self._elapsed = planner, axis, elapsed
        self._rests = {index: rest_of(planner, planner.tracks[index]) for index in planner.open}
        self._wanted = planner.wanted()
        self._ends = self._share_threads()

    def headline(self) -> str:
        planner = self._planner
        statuses = Counter(planner.tracks[index].ledger.status for index in self._wanted)
        found = sum(not planner.is_short_run(index) for index in self._wanted)
        parts = [f"{statuses['done'] + statuses['capped']}/{found} points"]
        if searching := planner.searching():
            parts.append(f"still searching {searching} curve{'s' * (searching != 1)}")
        if statuses["failed"]:
            parts.append(f"{statuses['failed']} failed")
        threads = planner.threads
        parts.append(f"{threads} thread{'s' * (threads != 1)}" if threads else "waiting for workers")
        parts.append(f"{format_duration(self._elapsed)} so far")
        if self._ends and len(self._ends) == len(self._rests):
            guess = "up to" if any(rest.at_most for rest in self._rests.values()) else "about"
            parts.append(
                f"{guess} {format_duration(max(self._ends.values()))} left" + " for these" * bool(searching)
            )
        return ", ".join(parts)

    def lines(self, height: int, width: int, ended_too: bool = True) -> list[str]:
        """The headline and a table, in at most `height` lines. If not all fit, running points come first."""
        tracks = self._planner.tracks
        shown = self._wanted if ended_too and len(self._wanted) <= height - 2 else list(self._rests)
        hidden = len(shown) - max(height - 3, 0) if len(shown) > height - 2 else 0
        if hidden:
            shown.sort(key=lambda index: (not tracks[index].spent, -self._ends.get(index, 0.0), index))
            shown = shown[:-hidden]
        header = ["code", "decoder", self._axis, "frames", "errors", "FER", "", "left"]
        table = _align([header, *map(self._cells, sorted(shown))], width) if shown else []
        return [self.headline(), *table, *[f"and {hidden} more unfinished points"] * bool(hidden)][:height]

    def _share_threads(self) -> dict[int, float]:
        """When each point will end, given that all get equal shares of the threads until they do."""
        if not self._planner.threads:
            return {}
        work = sorted((rest.seconds, i) for i, rest in self._rests.items() if rest.seconds is not None)
        ends, before = {}, 0.0
        for place, (seconds, index) in enumerate(work):
            ends[index] = (before + seconds * (len(work) - place)) / self._planner.threads
            before += seconds
        return ends

    def _cells(self, index: int) -> list[str]:
        track = self._planner.tracks[index]
        counted = track.ledger.counted
        share, left = 1.0, str(track.ledger.status)
        if rest := self._rests.get(index):
            share = counted.frames / (track.ledger.seen.frames + rest.frames)
            end = self._ends.get(index)
            left = "?" if end is None else "<" * rest.at_most + format_duration(max(end, 1))
            left = "search" if self._planner.is_short_run(index) else left
        return [
            *track.pair,
            f"{track.point.value:g}",
            f"{counted.frames:,}",
            f"{counted.frame_errors:,}",
            _fer(track),
            f"[{'#' * math.floor(share * BAR):<{BAR}}]",
            left,
        ]


def point_name(track: Track, axis: str) -> str:
    return f"{track.point.code.label}, {track.point.decoder.label}, {axis} = {track.point.value:.12g}"


def ending_line(track: Track, axis: str) -> str:
    ledger = track.ledger
    counts = f"{ledger.counted.frame_errors:,} frame errors in {ledger.counted.frames:,} frames"
    return f"{point_name(track, axis)}: {ledger.status}, {counts}"


def _fer(track: Track) -> str:
    counted = track.ledger.counted
    if counted.sums or not counted.frame_errors:  # Weighted frames fail far more often than real ones.
        return "-"
    return f"{counted.frame_errors / counted.frames:.1e}"


def _align(rows: list[list[str]], width: int) -> list[str]:
    """Labels to the left, the rest to the right. A long line loses its bar, then part of its labels."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    if sum(widths) + 2 * (len(widths) - 1) > width:
        rows = [[*row[:-2], row[-1]] for row in rows]
        del widths[-2]
    for _ in range(sum(widths) + 2 * (len(widths) - 1) - width):
        wider = int(widths[1] > widths[0])
        widths[wider] = max(widths[wider] - 1, min(widths[wider], 7))
    return [
        "  ".join(
            _fit(cell, size) if column < 2 else cell.rjust(size)
            for column, (cell, size) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]


def _fit(label: str, size: int) -> str:
    """Cut in the middle, since the labels of a grid differ at their ends."""
    head = tail = min(size, len(label)) // 2
    text = label
    while cell_len(text) > size:
        text = f"{label[:head]}~{label[len(label) - tail :]}"
        head, tail = (head - 1, tail) if head >= tail else (head, tail - 1)
    return text + " " * (size - cell_len(text))
