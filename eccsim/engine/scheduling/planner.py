"""Which chunk next: a state machine without Dask, disk or clock."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from eccsim.engine.scheduling import forecast, sizing
from eccsim.engine.scheduling.ledger import Chunk, Ledger
from eccsim.engine.scheduling.point_queue import Pair, PointQueue
from eccsim.plan.counts import Failures, Progress, Span
from eccsim.plan.plan import Plan, Point

SUSPECT_DEATHS = 2
"""After so many workers in a row have died with a point's next frames, these get a worker to themselves."""
FATAL_DEATHS = 8
"""After so many, it was not the batch system: the point fails."""
WINDOWS_AHEAD = 8
"""How much of one point may pile up behind a chunk that does not return."""


@dataclass(slots=True)
class Track:
    """One point, with what the planner has learnt about it in this run."""

    point: Point
    ledger: Ledger
    speed: sizing.Speed = field(default_factory=sizing.Speed)
    spent: float = 0.0
    deaths: int = 0

    @property
    def pair(self) -> Pair:
        return self.point.code.label, self.point.decoder.label


class Planner:
    """Hands out chunks, and takes their results in any order, any number of times."""

    def __init__(
        self, plan: Plan, stored: Callable[[Point], Progress], chunk_frames: int | None = None
    ) -> None:
        self.tracks: list[Track] = []
        self.open: set[int] = set()
        """The points that have not ended."""
        self.newly_ended: deque[Track] = deque()
        """For the caller to announce and remove."""
        self.results = 0
        self.threads = self.window = self._workers = 0
        self._bounded = True
        self._chunk_frames = chunk_frames
        self._chunks_out = 0
        self._queue = PointQueue()
        self._suspects: deque[Track] = deque()
        self._repeats: deque[Chunk] = deque()
        self._slowest: dict[Pair, float] = {}
        self._changed: set[int] = set()
        for index, point in enumerate(plan.points):
            progress = stored(point)
            ledger = Ledger(index, plan.stop, point.code.bits_per_frame, progress)
            self.tracks.append(Track(point, ledger))
            if (ledger.status, ledger.counted) != (progress.status, progress.counted):
                self._changed.add(index)
            if not ledger.ended:
                self.open.add(index)
                self._line_up(self.tracks[index])

    def resize(self, threads: int, window: int, workers: int | None = None, bounded: bool = True) -> None:
        """Plan for this many threads, which `window` chunks of the usual length keep busy.

        No more than that are out at once if it is `bounded`. By default each thread is a worker.
        """
        self.threads, self.window, self._bounded = threads, window, bounded
        self._workers = threads if workers is None else workers

    def take(self, prepared: Pair | None = None, idle: bool = True) -> Chunk | None:
        """A chunk for a worker that last ran the pair `prepared`, or None if none is worth running now."""
        while self._repeats:
            if self.awaits(chunk := self._repeats.popleft()):
                return chunk
        if self._bounded and self._chunks_out >= self.window:
            return None
        if idle and self._suspects:
            return self._lend(self._suspects.popleft())
        while (index := self._queue.next(prepared, sizing.longest_seconds(self.threads))) is not None:
            if self._worth_a_chunk(self.tracks[index]):
                return self._lend(self.tracks[index])
            self._queue.leave(index)  # until one of its chunks returns
        return None

    def awaits(self, chunk: Chunk) -> bool:
        return self.tracks[chunk.point].ledger.awaits(chunk)

    def suspects(self, chunk: Chunk) -> bool:
        """Whether the chunk may be what kills workers, and so should run alone."""
        return self.tracks[chunk.point].deaths >= SUSPECT_DEATHS

    def finish(self, chunk: Chunk, span: Span) -> None:
        if not self.awaits(chunk):
            return
        track = self.tracks[chunk.point]
        if chunk.first == track.ledger.counted.frames:
            track.deaths = 0
        self.results += 1
        track.spent += span.counts.seconds
        track.speed.record(span.counts.frames, span.counts.seconds)
        if span.end == chunk.end:  # One that ended early paid for a whole batch, and says little.
            slowest = self._slowest.get(track.pair, 0.0)
            self._slowest[track.pair] = max(track.speed.frame_seconds or 0.0, 0.8 * slowest)
        self._settle(track, lambda: track.ledger.finish(chunk, span))

    def fail(self, chunk: Chunk, error: str) -> None:
        """The chunk raised an exception."""
        if self.awaits(chunk):
            track = self.tracks[chunk.point]
            self._settle(track, lambda: track.ledger.fail(chunk, error))

    def lose(self, chunk: Chunk, worker_died: bool = False) -> None:
        """The chunk will not return. Its frames run again."""
        if not self.awaits(chunk):
            return
        track = self.tracks[chunk.point]
        if worker_died and chunk.first == track.ledger.counted.frames:
            track.deaths += 1
        if track.deaths < FATAL_DEATHS:
            self._settle(track, lambda: track.ledger.take_back(chunk))
        else:
            self.fail(
                chunk,
                f"{FATAL_DEATHS} workers in a row died while running frames {chunk.first} to {chunk.end - 1}."
                " Look in their logs for a crash, a lack of memory or too short a wall time.",
            )

    def repeat(self, chunk: Chunk) -> None:
        """The chunk is overdue. It is handed out once more, and the first result counts."""
        self._repeats.append(chunk)

    def changes(self) -> Iterator[tuple[Point, Progress, Failures]]:
        """The points that changed since the last call, each with its newly counted failed frames."""
        while self._changed:
            track = self.tracks[self._changed.pop()]
            yield track.point, *track.ledger.report()

    def wanted(self) -> list[int]:
        """The points that are running or finished. With a window, most are neither."""
        return list(range(len(self.tracks)))

    def searching(self) -> int:
        """The curves that may yet get more points."""
        return 0

    def is_short_run(self, index: int) -> bool:
        """Whether the point runs only to show where its curve lies."""
        return False

    def work_left(self) -> str:
        return f"{len(self.open)} of {len(self.tracks)} points"

    def warnings(self) -> list[str]:
        """About the results."""
        return []

    def frame_seconds(self, track: Track) -> float | None:
        """The time of one frame: as measured at this point, or else at the slow ones of its pair."""
        return track.speed.frame_seconds or self._slowest.get(track.pair)

    def likely_seconds(self, chunk: Chunk) -> float | None:
        """How long the chunk will run, given that it may meet its budget. None before the point has run."""
        track = self.tracks[chunk.point]
        if (frame_seconds := track.speed.frame_seconds) is None:
            return None
        frames = chunk.frames
        if chunk.budget is not None and chunk.first == track.ledger.counted.frames:
            frames = min(frames, max(forecast.expected_frames(track.ledger) - chunk.first, 1))
        return frames * frame_seconds

    def _worth_a_chunk(self, track: Track) -> bool:
        ledger = track.ledger
        first = ledger.next_free
        if first is None:
            return False
        if first == ledger.counted.frames:
            return True
        return (
            not track.deaths
            and (self._chunk_frames or track.speed.frames) > 0
            and len(ledger.lent) + len(ledger.ahead) < WINDOWS_AHEAD * self.window
            and first < min(ledger.barrier, forecast.cautious_frames(ledger))
        )

    def _lend(self, track: Track) -> Chunk:
        chunk = track.ledger.lend(self._chunk_frames or self._size(track))
        self._chunks_out += 1
        self._line_up(track)
        return chunk

    def _size(self, track: Track) -> int:
        ledger, frame_seconds = track.ledger, self.frame_seconds(track)
        first = ledger.next_free or 0
        sharers = self.window / len(self.open)
        # A chunk that is next in turn has the exact budget, so on its own it can be long and waste nothing.
        alone = first == ledger.counted.frames and (sharers <= 1 or first >= ledger.barrier)
        share = None
        if frame_seconds is not None and not alone:
            share = (forecast.cautious_frames(ledger) - first) * frame_seconds / max(sharers, 2)
        seconds = sizing.chunk_seconds(self.threads, self._workers, self._chunks_out, track.spent, share)
        return sizing.chunk_frames(first, seconds, frame_seconds, track.point.decoder.builtin)

    def _settle(self, track: Track, change: Callable[[], None]) -> None:
        ledger = track.ledger
        before = len(ledger.lent)
        change()
        self._chunks_out -= before - len(ledger.lent)
        self._changed.add(ledger.index)
        if ledger.ended:
            self.open.discard(ledger.index)
            self.newly_ended.append(track)
        self._line_up(track)

    def _line_up(self, track: Track) -> None:
        ledger = track.ledger
        self._queue.leave(ledger.index)
        if ledger.ended:
            return
        if track.deaths < SUSPECT_DEATHS:
            self._queue.enter(ledger.index, track.pair, len(ledger.lent), ledger.seen.seconds)
        elif ledger.next_free == ledger.counted.frames and all(track is not t for t in self._suspects):
            self._suspects.append(track)
