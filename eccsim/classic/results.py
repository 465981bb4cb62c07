"""The classic programs' counts as rows and figures, under the names that a store uses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from eccsim.analysis.intervals import ber_interval, fer_interval

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from eccsim.classic.reed_muller import FrameCount
    from eccsim.classic.viterbi import BitCount

Row = dict[str, Any]


def reed_muller_row(point: "FrameCount") -> Row:
    low, high = fer_interval(point.frames, point.frame_errors)
    return {
        "frame_errors_wanted": point.frame_errors_wanted,
        "ebn0_db": point.ebn0_db,
        "frames": point.frames,
        "frame_errors": point.frame_errors,
        "fer": point.frame_errors / point.frames,
        "fer_low": float(low),
        "fer_high": float(high),
        "status": point.status,
    }


def viterbi_row(point: "BitCount") -> Row:
    counts = point.counts
    low, high = ber_interval(
        counts.frames, counts.frame_errors, counts.bits, counts.bit_errors, counts.bit_errors_squared
    )
    return {
        "ebn0_db": point.ebn0_db,
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "ber": counts.bit_errors / counts.bits,
        "ber_low": float(low),
        "ber_high": float(high),
    }


def reed_muller_figure(rows: Sequence[Row], decoder: str) -> "Figure":
    from eccsim.classic.reed_muller import K

    curves: dict[str, list[Row]] = {}
    for row in rows:
        wanted = row["frame_errors_wanted"]
        curves.setdefault(f"{decoder}, {wanted:,} frame error{'s' * (wanted > 1)}", []).append(row)
    return _figure("RM(1,5)", curves, "fer", code_k=K)


def viterbi_figure(rows: Sequence[Row], input: str, traceback: int, output: str) -> "Figure":
    return _figure("(2,1,6)", {f"{input}, traceback {traceback:,}, {output}": list(rows)}, "ber")


def _figure(code: str, curves: dict[str, list[Row]], metric: str, **coordinates: Any) -> "Figure":
    """The curves share their Eb/N0 values."""
    import xarray as xr

    from eccsim.analysis.figures.plot import plot

    first = next(iter(curves.values()))
    names = [name for name in first[0] if name.startswith(metric) or name == "status"]
    dataset = xr.Dataset(
        {
            name: (("decoder", "ebn0_db"), [[row[name] for row in rows] for rows in curves.values()])
            for name in names
        },
        {"code": code, "decoder": list(curves), "ebn0_db": [row["ebn0_db"] for row in first], **coordinates},
    )
    return plot(dataset, metric=metric)
