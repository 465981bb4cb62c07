"""Whether counts agree with a true rate, or with other counts. Chance fails a check once in 10,000."""

import csv
from pathlib import Path

from scipy import stats

LEVEL = 1e-4
Z = stats.norm.isf(LEVEL / 2)


def expected(name):
    """The rows of a table in expected/, with numbers as numbers."""

    def parse(cell):
        for kind in int, float:
            try:
                return kind(cell)
            except ValueError:
                pass
        return cell

    with (Path(__file__).parent / "expected" / f"{name}.csv").open() as file:
        return [{key: parse(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def assert_fer(counts, fer):
    assert counts.frames * fer > 20, "too few frames to tell"
    assert stats.binomtest(counts.frame_errors, counts.frames, fer).pvalue > LEVEL, (counts, fer)


def assert_ber(counts, ber):
    mean, variance = _per_frame(counts.frames, counts.bit_errors, counts.bit_errors_squared)
    assert abs(mean - ber * counts.bits / counts.frames) < Z * (variance / counts.frames) ** 0.5, (
        counts,
        ber,
    )


def assert_same_rates(counts, row):
    """Fisher's exact test on the frames. Bit errors come in bursts, so their variance is taken by frame."""
    table = [
        [counts.frame_errors, counts.frames - counts.frame_errors],
        [row["frame_errors"], row["frames"] - row["frame_errors"]],
    ]
    assert stats.fisher_exact(table).pvalue > LEVEL, (counts, row)
    if "bit_errors" in row:
        ours = counts.frames, counts.bit_errors, counts.bit_errors_squared
        theirs = row["frames"], row["bit_errors"], row["bit_errors_squared"]
        _, variance = _per_frame(*map(sum, zip(ours, theirs, strict=True)))
        error = (variance * (1 / ours[0] + 1 / theirs[0])) ** 0.5
        assert abs(ours[1] / ours[0] - theirs[1] / theirs[0]) < Z * error, (counts, row)


def _per_frame(frames, total, squared):
    return total / frames, squared / frames - (total / frames) ** 2
