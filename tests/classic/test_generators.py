from itertools import islice

import numpy as np
import pytest

from eccsim import InputError
from eccsim.classic.gaussian import DiscPoints, harmless_radius, noise_sigma
from eccsim.classic.lfsr import lfsr_period
from eccsim.classic.ran1 import LARGEST, Ran1
from eccsim.classic.ranq1 import Ranq1
from tests.classic import twins


def drawn(generator, *sizes):
    parts = [np.empty(size) for size in sizes]
    for part in parts:
        generator.fill(part)
    return np.concatenate(parts).tolist()


def test_the_lfsr():
    assert "".join(map(str, lfsr_period()[:12])) == "100000100001"
    assert np.tile(lfsr_period(), 3).tolist() == list(islice(twins.lfsr(), 189))


@pytest.mark.parametrize(
    ("generator", "twin", "seed"),
    [(Ran1, twins.ran1, seed) for seed in (-1, -2000, -2147483646)]
    + [(Ranq1, twins.ranq1, seed) for seed in (0, 2023, 4101842887655102016)],
)
def test_draws_in_pieces_of_any_size(generator, twin, seed):
    assert drawn(generator(seed), 1, 0, 1024, 1025, 2950) == list(islice(twin(seed), 5000))


def test_ran1_is_capped():
    seed = -((2**31 - 2) * pow(16807, -50, 2**31 - 1) % (2**31 - 1))  # step 50 gives the largest x
    draws = drawn(Ran1(seed), 1000)
    assert max(draws) == LARGEST
    assert draws == list(islice(twins.ran1(seed), 1000))


@pytest.mark.parametrize(
    ("generator", "seed"),
    [(Ran1, 0), (Ran1, 1), (Ran1, -2147483647), (Ranq1, -1), (Ranq1, 4101842887655102017)],
)
def test_seeds_out_of_range(generator, seed):
    with pytest.raises(InputError, match=f"seed {seed} is out of range"):
        generator(seed)


def test_no_accepted_pair_is_lost_or_used_twice():
    disc, used = DiscPoints(Ranq1(5), 5000), []
    for count in (0, 1, 5000, 17, 4999):
        used += disc.points[:count].tolist()
        disc.advance(count)
    pairs = 2 * np.reshape(list(islice(twins.ranq1(5), 30_000)), (-1, 2)) - 1
    assert used == pairs[(pairs**2).sum(axis=1) < 1][: len(used)].tolist()


@pytest.mark.parametrize("ebn0_db", [-300, -20, 0, 5, 10, 20, 300])
def test_no_harmless_pair_can_flip_a_bit(ebn0_db):
    sigma = noise_sigma(ebn0_db, 6 / 32)
    s = np.geomspace(max(harmless_radius(sigma), 1e-300), 2, 1000)
    assert (sigma * np.sqrt(-2 * np.log(s[s < 1])) < 0.9999).all()
