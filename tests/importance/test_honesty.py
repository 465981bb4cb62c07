"""Refusals, wide intervals and flags, and whole sweeps through the engine and the store."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import eccsim
from eccsim.analysis.weighted import weighted_rates
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk
from tests.importance.estimates import HARD_ML, K7, RM, estimate

FLAWED = """
import numpy as np

class Flawed:
    # Takes the nearest of the two words, but for one pattern of errors, and whatever contains it.
    input = "{input}"

    def __init__(self, code, pattern):
        self.pattern = pattern

    def decode(self, received):
        vote = received.sum(axis=1, keepdims=True) > received.shape[1] // 2
        trapped = (received != vote)[:, :self.pattern].all(axis=1, keepdims=True)
        return vote ^ trapped
"""


def sweep_file(folder, input, channel, pattern=4):
    (folder / "flawed.py").write_text(FLAWED.format(input=input))
    path = folder / "sweep.toml"
    path.write_text(
        f'estimator = "importance"\n[channel]\n{channel}\n[[code]]\ntype = "repetition"\nn = 41\n'
        f'[[decoder]]\ntype = "flawed:Flawed"\npattern = {pattern}\n'
    )
    return path


@pytest.mark.parametrize("pattern", [1, 4, 8, 12, 41])
def test_a_rare_light_failure_never_gets_a_tight_wrong_interval(tmp_path, pattern):
    plan = make_plan(sweep_file(tmp_path, "hard", 'type = "bsc"\np = 1e-3', pattern))
    exact = 1e-3**pattern + stats.binom.sf(20, 41, 1e-3)
    for frames in 10**3, 10**4, 10**5, 10**6:
        counts = run_chunk(plan.experiment, plan.points[0], 0, frames, None, plan.files).counts
        rates = weighted_rates(counts.frames, counts.bits, counts.sums)
        if rates.fer == 0:
            assert exact <= rates.fer_high
            continue
        # Twice the interval's reach, on the log scale: about four standard deviations.
        assert rates.fer_low**2 <= exact * rates.fer <= rates.fer_high**2, (frames, rates)
        assert rates.flag or exact / 2 < rates.fer < exact * 2, (frames, rates)


@pytest.mark.parametrize(("n", "p"), [(3, 1e-150), (3, 1e-142), (4001, 0.2335), (4001, 0.234)])
def test_a_rate_near_the_smallest_float_is_an_upper_bound(n, p):
    rates = estimate({"type": "repetition", "n": n}, HARD_ML, p, "bsc", max_frames=5000)
    assert rates.fer == rates.fer_low == 0
    assert 0 < stats.binom.sf(n // 2, n, p) <= rates.fer_high == rates.ber_high < 1e-270


def test_the_upper_end_holds_however_far_below_it_the_estimate_lies(tmp_path):
    plan = make_plan(sweep_file(tmp_path, "hard", 'type = "bsc"\np = 1e-12', pattern=10))
    counts = run_chunk(plan.experiment, plan.points[0], 0, 1000, None, plan.files).counts
    rates = weighted_rates(counts.frames, counts.bits, counts.sums)
    assert 0 < rates.fer < 1e-225
    assert rates.flag
    assert 1e-12**10 < rates.ber_high <= rates.fer_high


def test_a_catastrophic_codes_ber_allows_for_a_long_burst_not_yet_seen():
    """One wrong bit is at distance 4, and a run of any length at 6: a failure in 3,000 has 333 wrong bits."""
    k, esn0_db = 1000, 8.4
    code = {"type": "convolutional", "generators": ["6", "5"], "message_bits": k}
    one, run = stats.norm.sf(np.sqrt(2 * np.array([4, 6]) * 10 ** (esn0_db / 10)))
    ber = one + run * sum(length * (k + 1 - length) for length in range(2, k + 1)) / k
    runs = [
        estimate(code, {"type": "viterbi"}, esn0_db, relative_error=0.1, axis="esn0_db", seed=seed)
        for seed in range(20)
    ]
    assert ber > 1.1 * one
    assert sum(rates.ber_low <= ber <= rates.ber_high for rates in runs) >= 17


@pytest.mark.parametrize(
    ("code", "decoder", "words"),
    [
        (RM, {"type": "min-sum"}, "trapping sets"),
        (RM, {"type": "sum-product"}, "trapping sets"),
        (K7, {"type": "viterbi", "traceback": 32}, "short traceback"),
        (K7, {"type": "viterbi", "metric": "weighted"}, "another metric"),
        ({**K7, "termination": "stream"}, {"type": "viterbi", "output": "fixed"}, "maximum-likelihood"),
        ({**K7, "termination": "tail-biting"}, {"type": "viterbi"}, "message_bits ≤ 20"),
    ],
)
def test_soft_decoders_that_can_fail_elsewhere_are_refused(tmp_path, code, decoder, words):
    with pytest.raises(eccsim.InputError, match=words):
        eccsim.run(sweep(code=[code], decoder=[decoder]), store=tmp_path / "s.zarr")
    assert not list(tmp_path.iterdir())


def test_a_users_soft_decoder_is_refused(tmp_path):
    with pytest.raises(eccsim.InputError, match="maximum-likelihood"):
        make_plan(sweep_file(tmp_path, "soft", 'type = "awgn"\nebn0_db = 9'))


def sweep(**keys):
    given = {
        "channel": {"type": "awgn", "ebn0_db": [6, 12]},
        "code": [RM],
        "decoder": [HARD_ML, {"type": "ml"}],
    }
    return eccsim.Sweep(estimator="importance", **{**given, **keys})


def test_workers_chunks_and_resumes_give_the_same_bits(tmp_path):
    tight = sweep(stop={"relative_error": 0.05})
    whole = eccsim.run(tight, store=tmp_path / "whole.zarr", workers=1)
    eccsim.run(sweep(stop={"max_frames": 777}), store=tmp_path / "grown.zarr", workers=3, chunk_frames=100)
    grown = eccsim.run(tight, store=tmp_path / "grown.zarr", workers=3, chunk_frames=1001)
    xr.testing.assert_identical(whole.drop_vars("seconds"), grown.drop_vars("seconds"))

    plain = xr.open_zarr(tmp_path / "grown.zarr", consolidated=False)
    assert plain.attrs["estimator"] == "importance"
    assert (plain.status == "done").all()
    assert (plain.flag == "").all()
    assert ((plain.effective_samples > 1000) & (plain.effective_samples <= plain.frame_errors)).all()
    np.testing.assert_allclose(plain.fer[0], [[2.99789e-3, 3.34655e-12], [2.94762e-5, 5.6294e-21]], rtol=0.1)
