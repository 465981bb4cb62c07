import numpy as np
import pytest
from pydantic import ValidationError

from tests.codes.twins import all_messages, pivots, random_bits, reed_muller_generator, times
from tests.points import make_code


@pytest.mark.parametrize(("r", "m"), [(r, m) for m in range(1, 7) for r in range(m + 1)] + [(2, 9)])
def test_the_encoder_and_the_checks_of_any_order(r, m):
    code, generator = make_code("reed-muller", r=r, m=m), reed_muller_generator(r, m)
    messages = random_bits(512 + 37, len(generator))
    np.testing.assert_array_equal(code.encode(messages), times(messages, generator))
    assert code.check_ones == code.checks.ones.size
    for checks in code.checks.dense(), code.flipping_checks.dense():
        assert not times(generator, checks.T).any()
        assert len(pivots(checks)) == code.n - code.k


def test_rm_1_5_is_the_courses_code():
    messages = all_messages(6)
    words = [
        [(u[0] + sum((i >> j & 1) * u[j + 1] for j in range(5))) % 2 for i in range(32)] for u in messages
    ]
    np.testing.assert_array_equal(make_code("reed-muller", r=1, m=5).encode(messages), words)


def test_the_generator_is_not_mistaken_for_h():
    code = make_code("reed-muller", r=1, m=4)
    assert (code.generator.shape, code.checks.shape, code.distance()) == ((5, 16), (11, 16), 8)


@pytest.mark.parametrize(("r", "m", "count"), [(1, 5, 1240), (1, 3, 14), (2, 5, 620), (0, 3, 28), (3, 4, 1)])
def test_bit_flipping_gets_all_the_lightest_checks(r, m, count):
    checks = make_code("reed-muller", r=r, m=m).flipping_checks.dense()
    assert len(np.unique(checks, axis=0)) == len(checks) == count
    assert (checks.sum(axis=1) == 2 << r).all()


def test_an_order_above_m_is_refused():
    with pytest.raises(ValidationError, match=r"there is no RM\(5, 4\)"):
        make_code("reed-muller", r=5, m=4)
