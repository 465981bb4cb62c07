import numpy as np
import pytest

import eccsim
from eccsim.codes.trellis.permutations import lte_coefficients, s_random, usual_spread
from eccsim.errors import InputError
from eccsim.sweep.loading import plan_with_codes
from tests.codes.trellis import twins
from tests.codes.twins import bits, random_bits
from tests.points import make_code, make_link, send


def planned(type, **code):
    sweep = {"channel": {"type": "awgn", "ebn0_db": 3}, "decoder": {"type": "turbo"}}
    return plan_with_codes(eccsim.Sweep(**sweep, code={"type": type, **code}))


def from_hex(text, size):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:size]


def test_the_outputs_of_other_lte_encoders_are_reproduced(vectors):
    cases = vectors("lte_turbo")
    assert {case.get("rv") for case in cases} == {None, 0, 1, 2, 3}
    for case in cases:
        matching = {"n": case["n"], "rv": case["rv"]} if case["rate_matched"] else {}
        link = make_link("lte-turbo", k=case["k"], **matching)
        sent = send(link, from_hex(case["message"], case["k"]))
        np.testing.assert_array_equal(sent, [from_hex(case["sent"], case["n"])])


def test_the_order_of_the_twelve_tail_bits():
    streams = make_code("lte-turbo", k=40).encode(np.arange(40) == 1).reshape(-1, 3).T
    np.testing.assert_array_equal(streams[:, -4:], [bits("1110"), bits("1101"), bits("0111")])
    np.testing.assert_array_equal(streams[2, :40], bits("0" * 37 + "111"))


def test_all_188_sizes_send_each_bit_once_a_round():
    sizes = [*range(40, 512, 8), *range(512, 1024, 16), *range(1024, 2048, 32), *range(2048, 6145, 64)]
    assert list(lte_coefficients()) == sizes
    for k in sizes:
        code = make_code("lte-turbo", k=k, n=3 * k + 12, rv=k // 8 % 4)
        np.testing.assert_array_equal(np.sort(code.permutation), np.arange(k))
        np.testing.assert_array_equal(np.sort(code.sent), np.arange(3 * k + 12))


@pytest.mark.parametrize(
    ("parameters", "parities", "feedback"),
    [
        ({}, ["15"], "13"),
        ({"generators": ["7", "5"], "permutation": "random"}, ["5"], "7"),
        ({"generators": ["15"], "feedback": "13", "permutation": "qpp"}, ["15"], "13"),
        ({"generators": ["33", "23", "25"], "feedback": "23"}, ["33", "25"], "23"),
    ],
)
def test_the_encoder_equals_its_twin(parameters, parities, feedback):
    code, messages = make_code("turbo", k=48, **parameters), random_bits(512 + 9, 48)
    expected = twins.turbo(messages, code.permutation, parities, feedback)
    np.testing.assert_array_equal(code.encode(messages), expected)


def test_qpp_with_its_defaults_is_the_code_of_lte():
    own, lte = make_code("turbo", k=104, permutation="qpp"), make_code("lte-turbo", k=104)
    np.testing.assert_array_equal(own.generator, lte.generator)
    other = make_code("turbo", k=8, permutation="qpp", coefficients=[3, 2])
    assert other.permutation.tolist() == [0, 5, 6, 3, 4, 1, 2, 7]


def test_puncturing_alternates_the_parities_and_spares_the_tails():
    whole, half = make_code("turbo", k=21), make_code("turbo", k=21, puncture=["11", "10", "01"])
    kept = [3 * step + stream for step in range(21) for stream in (0, 1 + step % 2)] + list(range(63, 75))
    np.testing.assert_array_equal(half.generator, whole.generator[:, kept])
    assert half.rate == 21 / 54


@pytest.mark.parametrize(
    ("size", "spread"), [*((k, usual_spread(k)) for k in (1, 2, 8, 18, 50, 5000)), (1024, 23)]
)
def test_an_s_random_permutation_has_its_spread(size, spread):
    permutation = s_random(size, spread, 0)
    np.testing.assert_array_equal(np.sort(permutation), np.arange(size))
    for distance in range(1, spread + 1):
        assert np.abs(permutation[distance:] - permutation[:-distance]).min() > spread


def test_a_seed_always_gives_the_same_permutation():
    """Stores name a code by its parameters."""
    found = [
        make_code("turbo", k=1000, permutation=kind, seed=seed).permutation @ np.arange(1000) ** 2
        for kind in ("s-random", "random")
        for seed in (0, 1)
    ]
    assert found == [164088751698, 169353103517, 162514897957, 171255178115]


def test_a_permutation_comes_from_a_file(tmp_path):
    path = tmp_path / "order.txt"
    path.write_text("2\n0\n3\n1\n")
    plan, (given, drawn) = planned("turbo", k=4, permutation=[str(path), "random"])
    assert given.built.code.permutation.tolist() == [2, 0, 3, 1]
    assert (drawn.built.properties()["permutation"], list(plan.warnings)) == ("random", [])
    for text, message in ("2 0 2 1", "3 is missing"), ("1 2 3 4", "count from 0"), ("0 1 2", "3 numbers"):
        path.write_text(text)
        with pytest.raises(InputError, match=f"permutation: .*{message}"):
            planned("turbo", k=4, permutation=str(path))


def test_a_key_of_another_permutation_gets_a_warning():
    plan, _ = planned("turbo", k=40, coefficients=[3, 10])
    assert 'coefficients has no effect here; remove it, or set permutation = "qpp"' in plan.warnings[0]


@pytest.mark.parametrize(
    ("type", "parameters", "message"),
    [
        ("lte-turbo", {"k": 1004}, "the nearest is k = 1008 or k = 992,"),
        ("lte-turbo", {"k": 7000}, "the nearest is k = 6144,"),
        ("lte-turbo", {"k": 1024, "crc": "crc24a"}, "1048 bits.*k = 1032 or k = 1000"),
        ("lte-turbo", {"k": 40, "rv": 2}, "give n"),
        ("lte-turbo", {"k": 40, "n": 39}, "raise n"),
        ("turbo", {"k": 100, "spread": 10}, "no permutation of 100 bits has it.*spread = 6"),
        ("turbo", {"k": 1000, "spread": 31}, "found no such permutation.*spread = 21"),
        ("turbo", {"k": 100, "permutation": "qpp"}, "k = 96 or k = 104"),
        ("turbo", {"k": 40, "permutation": "qpp", "coefficients": [2, 10]}, "no permutation modulo 40"),
        ("turbo", {"k": 40, "permutation": "qpp", "coefficients": [3]}, "f1 and f2"),
        ("turbo", {"k": 40, "permutation": "s_randon"}, "s-random"),
        ("turbo", {"k": 40, "generators": ["15"]}, "no generator differs"),
        ("turbo", {"k": 40, "generators": ["7", "5"], "feedback": "1"}, "needs recursive encoders"),
        ("turbo", {"k": 40, "generators": ["13", "-15"]}, "remove the sign"),
        ("turbo", {"k": 40, "puncture": ["11", "10"]}, "3 rows"),
    ],
)
def test_impossible_codes_are_refused(type, parameters, message):
    with pytest.raises(InputError, match=message):
        planned(type, **parameters)
