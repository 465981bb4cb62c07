"""Small real sweeps, their answers worked out without the engine, and `eccsim run` as a process."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

import eccsim
from eccsim.plan.counts import Counts
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk

COUNTERS = ("frames", "frame_errors", "bits", "bit_errors", "bit_errors_squared")
DEADLINE = 180

DECODERS = """
import contextlib
import os
import pathlib
import time


class Slow:
    input = "hard"

    def __init__(self, code, seconds=0.0):
        self.seconds = seconds

    def decode(self, received):
        time.sleep(self.seconds * len(received))
        return received


class Fragile:
    input = "hard"

    def __init__(self, code, flag):
        self.flag = pathlib.Path(flag)

    def decode(self, received):
        if self.flag.exists():
            raise ZeroDivisionError("[bold]no luck")
        return received


class Gated:
    # Waits for as long as the file `gate` exists, except in the first `free` calls of a run.

    input = "hard"

    def __init__(self, code, gate, free=0):
        self.gate, self.free = pathlib.Path(gate), free

    def decode(self, received):
        for call in range(self.free):
            with contextlib.suppress(FileExistsError):
                self.gate.with_suffix(f".{call}").mkdir()
                return received
        while self.gate.exists():
            self.gate.with_suffix(".waiting").touch()
            time.sleep(0.02)
        return received


class Deadly:
    input = "hard"

    def __init__(self, code):
        pass

    def decode(self, received):
        os._exit(11)
"""


def write_sweep(folder, p="[0.1, 0.15]", stop="frame_errors = 300", name="sweep"):
    """RM(1,5) with majority logic, on the kernels."""
    path = folder / f"{name}.toml"
    path.write_text(
        f'seed = 7\n[channel]\ntype = "bsc"\np = {p}\n[stop]\n{stop}\n'
        '[[code]]\nname = "rm"\ntype = "reed-muller"\nr = 1\nm = 5\n[[decoder]]\ntype = "majority"\n'
    )
    return path


def write_python_sweep(folder, *decoders, stop="frame_errors = 300"):
    """Uncoded bits, with an entry of the classes above for each of `decoders`."""
    (folder / "trial_decoders.py").write_text(DECODERS)
    path = folder / "sweep.toml"
    path.write_text(
        f'seed = 7\n[channel]\ntype = "bsc"\np = 0.01\n[stop]\n{stop}\n'
        '[[code]]\nname = "plain"\ntype = "uncoded"\nmessage_bits = 8\n'
        + "".join(
            f'[[decoder]]\nname = "{name.lower()}"\ntype = "trial_decoders:{name}"\n{keys}\n'
            for name, keys in decoders
        )
    )
    return path


def in_one_chunk(sweep):
    """Each point's counters and first failed frames, from a single call of the kernels."""
    plan, answer = make_plan(sweep), {}
    for point in plan.points:
        cap, budget = plan.stop.cap(point.code.bits_per_frame), plan.stop.budget(Counts())
        span = run_chunk(plan.experiment, point, 0, cap, budget, plan.files)
        answer[point.key] = [getattr(span.counts, name) for name in COUNTERS], span.failures.tolist()
    return answer


def results(dataset):
    """The same, from a Dataset."""
    answer = {}
    for code, decoder, value in dataset.frames.stack(point=[...]).point.values:
        point = dataset.sel({"code": code, "decoder": decoder, dataset.attrs["axis"]: value})
        if point.frames:
            failed = zip(point.failure_frame.values, point.failure_bit_errors.values, strict=True)
            failures = [[int(frame), int(errors)] for frame, errors in failed if frame >= 0]
            answer[code, decoder, value] = [int(point[name]) for name in COUNTERS], failures
    return answer


def stored_frames(store):
    try:
        return int(eccsim.open(store).frames.sum())
    except eccsim.InputError:  # It is not there yet.
        return 0


def wait_for(condition):
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


class Process(subprocess.Popen):
    """Python in `folder`, with its output in files there."""

    def __init__(self, folder, arguments, name, **options):
        self.files = folder / f"{name}.out", folder / f"{name}.err"
        with self.files[0].open("w") as out, self.files[1].open("w") as err:
            options = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err, **options}
            super().__init__([sys.executable, *map(str, arguments)], cwd=folder, **options)

    @property
    def out(self):
        return self.files[0].read_text()

    @property
    def err(self):
        return self.files[1].read_text()

    def until(self, condition):
        wait_for(lambda: self.poll() is not None or condition())
        assert condition(), self.err

    def family(self):
        process = psutil.Process(self.pid)
        return [process, *process.children(recursive=True)]


@contextmanager
def python(folder, *arguments, name="run", **options):
    process = Process(folder, arguments, name, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        process.wait()


def command(folder, *arguments, **options):
    return python(folder, "-m", "eccsim", "run", *arguments, **options)
