"""Bit and frame error rates of error-correcting codes.

Each name is imported when it is first used: the libraries behind them take seconds to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eccsim.errors import InputError, RunError

if TYPE_CHECKING:
    from eccsim.analysis.comparison.compare import compare
    from eccsim.analysis.figures.plot import plot
    from eccsim.analysis.lookup import lookup
    from eccsim.analysis.report.page import report
    from eccsim.analysis.surface import surface
    from eccsim.analysis.table import table
    from eccsim.analysis.threshold import threshold
    from eccsim.api.channel import channel
    from eccsim.api.code import code
    from eccsim.api.decoder import decoder
    from eccsim.engine.run import run
    from eccsim.store.merge import merge
    from eccsim.store.reader import open_store as open
    from eccsim.sweep.model import Sweep

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "RunError",
    "Sweep",
    "__version__",
    "channel",
    "code",
    "compare",
    "decoder",
    "lookup",
    "merge",
    "open",
    "plot",
    "report",
    "run",
    "surface",
    "table",
    "threshold",
]

_HOMES = {
    "Sweep": ("eccsim.sweep.model", "Sweep"),
    "channel": ("eccsim.api.channel", "channel"),
    "code": ("eccsim.api.code", "code"),
    "compare": ("eccsim.analysis.comparison.compare", "compare"),
    "decoder": ("eccsim.api.decoder", "decoder"),
    "lookup": ("eccsim.analysis.lookup", "lookup"),
    "merge": ("eccsim.store.merge", "merge"),
    "open": ("eccsim.store.reader", "open_store"),
    "plot": ("eccsim.analysis.figures.plot", "plot"),
    "report": ("eccsim.analysis.report.page", "report"),
    "run": ("eccsim.engine.run", "run"),
    "surface": ("eccsim.analysis.surface", "surface"),
    "table": ("eccsim.analysis.table", "table"),
    "threshold": ("eccsim.analysis.threshold", "threshold"),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'eccsim' has no attribute {name!r}")
        module, attribute = _HOMES[name]
        return getattr(import_module(module), attribute)


def __dir__() -> list[str]:
    return __all__
