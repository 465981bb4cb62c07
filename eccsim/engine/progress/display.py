"""Progress and news on standard error: redrawn in a terminal or a notebook, plain lines anywhere else."""

import sys
import threading
import time
from contextlib import suppress
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.text import Text

from eccsim.engine.progress.run_status import RunStatus, ending_line
from eccsim.engine.scheduling.planner import Planner, Track
from eccsim.reading.visible import visible

REDRAW_SECONDS = 0.5
DRAWING_SHARE = 0.01
"""The most of the time that drawing may take, however many points there are."""


class Display:
    """News alone, without progress. A standard error that is closed or full stops no run."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._started = self._due = time.monotonic()

    def say(self, news: str) -> None:
        """From any thread."""
        with self._lock, suppress(OSError, ValueError):
            self._print(visible(news))

    def ended(self, track: Track, axis: str) -> None:
        """A point has just ended."""

    def update(self, planner: Planner, axis: str, last: bool = False) -> None:
        """Call it as often as you like: it draws when that is due."""
        now = time.monotonic()
        if now < self._due and not last:
            return
        cpu = time.thread_time()
        with self._lock, suppress(OSError, ValueError):
            self._draw(planner, axis, now - self._started, last)
        self._due = now + max(self._pause(now - self._started), (time.thread_time() - cpu) / DRAWING_SHARE)

    def _print(self, text: str) -> None:
        if sys.stderr is not None:
            print(text, file=sys.stderr, flush=True)

    def _draw(self, planner: Planner, axis: str, elapsed: float, last: bool) -> None:
        pass

    def _pause(self, elapsed: float) -> float:
        return REDRAW_SECONDS


class Log(Display):
    """A line for each point that ends, and the others' status ever more rarely: a log may run for days."""

    def __init__(self) -> None:
        super().__init__()
        self._due += self._pause(0)
        self._shown = 0, 0

    def ended(self, track: Track, axis: str) -> None:
        self.say(ending_line(track, axis))

    def _draw(self, planner: Planner, axis: str, elapsed: float, last: bool) -> None:
        """The table if there are new results, its headline alone if only the threads have changed."""
        before, self._shown = self._shown, (planner.results, planner.threads)
        if not last and self._shown != before:
            height = 23 if planner.results != before[0] else 1
            self.say("\n".join(RunStatus(planner, axis, elapsed).lines(height, 200, ended_too=False)))

    def _pause(self, elapsed: float) -> float:
        return min(max(elapsed / 2, 2.0), 600.0)


class Terminal(Display):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._live = Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        )

    def _print(self, text: str) -> None:
        self._console.print(Text(text), soft_wrap=True)

    def _draw(self, planner: Planner, axis: str, elapsed: float, last: bool) -> None:
        if last:
            self._live.stop()
            return
        if not self._live.is_started:
            self._live.start()
            self._console.show_cursor()  # or a kill would leave it hidden
        width, height = self._console.size
        lines = RunStatus(planner, axis, elapsed).lines(max(height - 3, 1), width)
        self._live.update(Text(visible("\n".join(lines)), no_wrap=True, overflow="crop"), refresh=True)


class Notebook(Display):
    """One output that is replaced in place. It needs no widgets."""

    _output: Any = None

    def _draw(self, planner: Planner, axis: str, elapsed: float, last: bool) -> None:
        from IPython.display import display

        bundle = {"text/plain": visible("\n".join(RunStatus(planner, axis, elapsed).lines(30, 110)))}
        if self._output is None:
            self._output = display(bundle, raw=True, display_id=True)
        else:
            self._output.update(bundle, raw=True)


def choose_display(progress: bool = True) -> Display:
    if not progress:
        return Display()
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return Notebook()
    console = Console(stderr=True, force_jupyter=False)
    return Terminal(console) if console.is_interactive and console.file.isatty() else Log()
