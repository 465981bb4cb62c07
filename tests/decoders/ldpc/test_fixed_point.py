import numpy as np
import pytest

import eccsim
from eccsim.errors import InputError
from tests.decoders import twins
from tests.decoders.ldpc.test_belief_propagation import CODES, assert_same, noisy, with_unsent
from tests.points import make_code, make_decoder

FORMATS = [
    ({"precision": "int8", "llr_step": 0.125, "rounding": "down"}, 1 / 8, 7, 8),
    ({"precision": "int8", "reply_bits": 8, "scale": 1, "offset": 0.5}, 1 / 4, 8, 8),
    ({"precision": "int8", "reply_bits": 4, "llr_step": 1, "scale": 1, "offset": 100}, 1, 4, 8),
    ({"precision": "int8", "reply_bits": 4, "belief_bits": 6, "llr_step": 0.5}, 1 / 2, 4, 6),
    ({"precision": "int8", "belief_bits": 3, "llr_step": 2}, 2, 2, 3),
    ({"precision": "int16"}, 1 / 64, 15, 16),
    ({"precision": "int16", "reply_bits": 16, "llr_step": 2**-11, "scale": 1}, 2**-11, 16, 16),
    ({"precision": "int16", "reply_bits": 6, "scale": 0.9, "offset": 0.3, "llr_step": 0.25}, 1 / 4, 6, 16),
    ({"precision": "int16", "belief_bits": 10, "llr_step": 1 / 16, "rounding": "down"}, 1 / 16, 9, 10),
]


def twin(code, llrs, keys, step, reply_bits, belief_bits, schedule="layered"):
    largest = 2 ** (reply_bits - 1) - 1
    shrinking = {key: keys[key] for key in ("scale", "offset", "rounding") if key in keys}
    rule = twins.min_sum_in_steps(**shrinking, steps=1 / step, largest=largest)
    start = np.clip(np.round(with_unsent(code, llrs) / step), -largest, largest)
    return twins.propagate(start, code.checks.dense(), rule, schedule, 8, saturate=belief_bits)


@pytest.mark.parametrize("schedule", ["layered", pytest.param("flooding", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["regular", "not all sent", "degrees 0 and 1"])
@pytest.mark.parametrize("form", FORMATS, ids=lambda form: str(form[0]))
def test_every_format_equals_the_twin(form, name, schedule):
    code = make_code(**CODES[name])
    llrs, decoder = noisy(code), make_decoder(code, "min-sum", schedule=schedule, iterations=8, **form[0])
    expected = twin(code, llrs, *form, schedule)
    assert_same(decoder.decode_fully(llrs), expected)
    for word, beliefs in zip(llrs[:10], expected[2], strict=False):
        decoder.decode(word)
        np.testing.assert_array_equal(decoder.beliefs(), beliefs * form[1])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"llr_step": 0.5}, 'llr_step is for fixed point; set precision = "int8" or "int16"'),
        ({"rounding": "down"}, "rounding is for fixed point"),
        (
            {"precision": "int8", "belief_bits": 9},
            'belief_bits = 9: int8 has 8 bits; set precision = "int16"',
        ),
        ({"precision": "int8", "reply_bits": 9}, "reply_bits = 9: int8 has 8 bits"),
        ({"precision": "int16", "reply_bits": 7, "belief_bits": 6}, "must not exceed the 6 bits of a belief"),
    ],
)
def test_a_format_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        eccsim.decoder("min-sum", eccsim.code("hamming", m=3), **keys)


def test_an_offset_on_top_of_the_default_scale_is_warned_of(recwarn):
    code = eccsim.code("hamming", m=3)
    for keys in {}, {"offset": 0.5, "scale": 1}, {"offset": 0.5, "scale": 0.8}:
        eccsim.decoder("min-sum", code, **keys)
    assert not recwarn
    eccsim.decoder("min-sum", code, offset=0.5)
    assert "default scale = 0.8; set scale = 1" in str(recwarn.pop().message)
