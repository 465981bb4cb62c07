"""The set-up of each curve in expected/modern_published.csv. Each file beside this one has a family's.

The counts are those that the AFF3CT and Sionna projects have published: see docs/validation.md.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from tests.chain.agreement import expected
from tests.points import Simulation


class Curve(NamedTuple):
    title: str
    source: str
    code: dict | Callable[[float], dict]
    """A function of Eb/N0 where the code is designed anew for each point."""
    decoder: dict
    channel: str = "awgn"
    count: str = "message"

    def at(self, ebn0_db):
        code = self.code(ebn0_db) if callable(self.code) else self.code
        return Simulation(code, self.decoder, ebn0_db, self.channel, count=self.count)


def families():
    """Each family's curves by name."""
    return {
        path.stem: import_module(f"tests.chain.published.{path.stem}").CURVES
        for path in sorted(Path(__file__).parent.glob("*.py"))
        if path.stem != "curves"
    }


def published(name):
    """The curve's points, from the highest rate down."""
    return [
        {key: row[key] for key in ("ebn0_db", "frames", "frame_errors")}
        for row in expected("modern_published")
        if row["curve"] == name
    ]
