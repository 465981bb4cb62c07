"""`eccsim sim`: a sweep with no file."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eccsim.cli import run
from eccsim.errors import InputError
from eccsim.reading.visible import visible

if TYPE_CHECKING:
    from eccsim.sweep.model import Sweep


def _flag(metavar: str, help: str, *names: str) -> Any:
    """Its text is read as the same key of a sweep file is."""
    return typer.Option(*names, metavar=metavar, help=help)


def sim(
    code: Annotated[
        list[str], _flag("ENTRY", "Written like a label: 'nr-ldpc(k=500,n=1000)'. May be repeated.")
    ],
    decoder: Annotated[
        list[str], _flag("ENTRY", "The same. A list is a grid: 'scl(list_size=[1,8])'. May be repeated.")
    ],
    channel: Annotated[str, _flag("ENTRY", "awgn, bsc, bec, rayleigh, rician or module:Class.")] = "awgn",
    ebn0_db: Annotated[list[str] | None, _flag("VALUES", "A number, a list, or start:step:stop.")] = None,
    esn0_db: Annotated[list[str] | None, _flag("VALUES", "The same, for the energy of a symbol.")] = None,
    p: Annotated[list[str] | None, _flag("VALUES", "The same, for the BSC and the BEC.", "--p")] = None,
    coherence: Annotated[str | None, _flag("N", "The symbols that share one fade, or frame.")] = None,
    k_factor: Annotated[str | None, _flag("K", "Of Rician fading, as a plain ratio.")] = None,
    seed: Annotated[str | None, _flag("N", "Decides every message and all the noise. Default: 1.")] = None,
    frame_errors: Annotated[str | None, _flag("N", "End a point with so many. Default: 100.")] = None,
    bit_errors: Annotated[str | None, _flag("N", "End a point with so many.")] = None,
    min_frames: Annotated[str | None, _flag("N", "Run at least so many frames.")] = None,
    relative_error: Annotated[str | None, _flag("X", "End a point when its FER is this precise.")] = None,
    max_frames: Annotated[str | None, _flag("N", "Run at most so many frames.")] = None,
    max_bits: Annotated[str | None, _flag("N", "Run at most so many bits. Default: 1e10.")] = None,
    frames: Annotated[str | None, _flag("N", "Run exactly so many frames.")] = None,
    window: Annotated[
        str | None, _flag("RATES", "Run only the points with these rates: 'fer=[1e-3,0.5]'.")
    ] = None,
    source: Annotated[str | None, _flag("KIND", "The messages: random or zeros.")] = None,
    count: Annotated[str | None, _flag("KIND", "The bits that count: message or codeword.")] = None,
    estimator: Annotated[str | None, _flag("KIND", "monte-carlo or importance.")] = None,
    plot: Annotated[str | None, _flag("KIND", "What the figure shows: ber, fer or both.")] = None,
    save: Annotated[Path | None, _flag("FILE", "Write the sweep file too. It names the store.")] = None,
    store: run.Store = None,
    workers: run.Workers = None,
    scheduler: run.Scheduler = None,
    cluster: run.Cluster = None,
    chunk_frames: run.ChunkFrames = None,
    max_time: run.MaxTime = None,
    dry_run: run.DryRun = False,
    exit_code: run.ExitCode = False,
    replace: run.Replace = None,
) -> None:
    """Run a sweep that is given by flags, print its table and save a figure.

    \b
    eccsim sim --code 'nr-ldpc(k=500,n=1000)' --decoder min-sum --ebn0-db 0:0.5:3

    The counts are those of the same sweep in a file, and the same command resumes it.
    """

    def make_sweep() -> "Sweep | Path":
        from eccsim.reading.validation import at
        from eccsim.sweep.entry_text import table_of

        keys = _given(seed=seed, source=source, count=count, estimator=estimator, plot=plot)
        with at("--channel"):
            keys["channel"] = table_of("channel", channel)
        flags = _given(ebn0_db=ebn0_db, esn0_db=esn0_db, p=p, coherence=coherence, k_factor=k_factor)
        if twice := sorted(flags.keys() & keys["channel"].keys()):
            raise InputError(f"{twice[0]} is given both in --channel and as a flag; remove one")
        keys["channel"] |= flags
        if keys["channel"].keys() == {"type"} and not any(
            "_db" in entry or "p=" in entry for entry in decoder
        ):
            raise InputError("the channel has no values; add, say, --ebn0-db 0:0.5:3, or on the BSC --p 0.01")
        targets = _given(frame_errors=frame_errors, bit_errors=bit_errors, relative_error=relative_error)
        if stop := targets | _given(
            min_frames=min_frames, max_frames=max_frames, max_bits=max_bits, frames=frames
        ):
            keys["stop"] = stop
        if window is not None:
            with at("--window"):
                keys["window"] = table_of("window", f"window({window})")
            del keys["window"]["type"]
        for kind, entries in ("code", code), ("decoder", decoder):
            with at(f"--{kind}"):
                keys[kind] = [table_of(kind, entry) for entry in entries]
        return _sweep(keys, save)

    run.run_sweep(
        make_sweep, store, workers, scheduler, cluster, chunk_frames, max_time, dry_run, exit_code, replace
    )


def _given(**flags: str | list[str] | None) -> dict[str, Any]:
    from eccsim.sweep.entry_text import flag_value

    given = {}
    for key, texts in flags.items():
        if texts is not None:
            values = [flag_value(text) for text in ([texts] if isinstance(texts, str) else texts)]
            each = [item for value in values for item in (value if isinstance(value, list) else [value])]
            given[key] = values[0] if len(values) == 1 else each
    return given


def _sweep(keys: dict[str, Any], save: Path | None) -> "Sweep | Path":
    from eccsim.sweep.model import Sweep
    from eccsim.sweep.saving import save_sweep

    try:
        sweep = Sweep(**keys)
    except InputError as error:
        raise InputError(str(error).removeprefix("Sweep: ")) from None
    if save is None:
        return sweep
    save_sweep(keys, save)
    print(f"Wrote {visible(str(save))}", file=sys.stderr)
    return save
