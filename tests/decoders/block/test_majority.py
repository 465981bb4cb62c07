import numpy as np
import pytest

from tests.codes.twins import all_messages, random_bits
from tests.decoders import twins
from tests.points import make_code, make_decoder


@pytest.mark.parametrize(
    ("r", "m"), [(r, m) for m in range(1, 7) for r in range(m + 1)] + [(1, 10), (3, 8), (0, 12)]
)
def test_any_order_equals_the_twin(r, m):
    code = make_code("reed-muller", r=r, m=m)
    frames = 512 + 37 if m < 7 else 40
    noise = random_bits(frames, code.n, seed=1, p=np.linspace(0, 0.5, frames)[:, None])
    received = code.encode(random_bits(frames, code.k)) ^ noise
    decoded = make_decoder(code, "majority").decode(received)
    np.testing.assert_array_equal(decoded, twins.majority(received, r, m))


def test_every_word_of_rm_1_4_equals_the_twin():
    decoder = make_decoder(make_code("reed-muller", r=1, m=4), "majority")
    np.testing.assert_array_equal(decoder.decode(all_messages(16)), twins.majority(all_messages(16), 1, 4))


def test_a_tie_gives_one():
    assert make_decoder(make_code("reed-muller", r=0, m=2), "majority").decode([0, 1, 1, 0]).tolist() == [1]
    decoder = make_decoder(make_code("reed-muller", r=1, m=2), "majority")
    assert decoder.decode([0, 0, 0, 1]).tolist() == [1, 1, 1]
