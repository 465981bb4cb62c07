"""Stores are keyed by labels: a label that changes here would orphan users' results."""

import numpy as np
import pytest

from eccsim import InputError
from tests.sweep.plans import H7, HAMMING, K3, pairs, plan_of

VITERBI = {"type": "viterbi"}


@pytest.mark.parametrize(
    ("decoder", "labels"),
    [
        ({}, ["viterbi"]),
        ({"name": " very\u00a0soft "}, ["very soft"]),
        ({"name": "cafe\u0301"}, ["caf\u00e9"]),
        ({"traceback": 16, "input": "Hard"}, ["viterbi(input=hard,traceback=16)"]),
        (
            {"name": "soft", "input": "soft", "traceback": [16, 32.0]},
            ["soft(traceback=16)", "soft(traceback=32)"],
        ),
        ({"name": "soft", "traceback": [16], "output": ["best"]}, ["soft(output=best,traceback=16)"]),
        ({"traceback": [8], "input": "hard"}, ["viterbi(input=hard,traceback=8)"]),
        ({"name": "v", "traceback": "8:8:16"}, ["v(traceback=8)", "v(traceback=16)"]),
        ({"name": "v", "traceback": range(8, 10)}, ["v(traceback=8)", "v(traceback=9)"]),
        ({"name": "v", "traceback": np.array([8])}, ["v(traceback=8)"]),
    ],
)
def test_decoder_labels(decoder, labels):
    assert [label for _, label in pairs(plan_of(code=[K3], decoder=[VITERBI | decoder]))] == labels


@pytest.mark.parametrize(
    ("code", "labels"),
    [
        ({"type": "Reed_Muller", "r": 1, "m": [3, 4]}, ["reed-muller(m=3,r=1)", "reed-muller(m=4,r=1)"]),
        (
            {"type": "golay", "name": "g", "extended": [False, True]},
            ["g(extended=false)", "g(extended=true)"],
        ),
        ({"type": "ldpc", "matrix": H7}, ["ldpc(matrix=1101100 1011010 0111001)"]),
        (
            {"type": "ldpc", "name": "c", "matrix": [["110", "011"], ["111"]]},
            ["c(matrix=110 011)", "c(matrix=111)"],
        ),
        (K3, ["convolutional(generators=7 5)"]),
        (K3 | {"generators": ["1+D+D^2", 5]}, ["convolutional(generators=7 5)"]),
        (
            K3 | {"name": "c", "generators": [[7, 5], ["13", "15"]]},
            ["c(generators=7 5)", "c(generators=13 15)"],
        ),
        (K3 | {"puncture": [[1, 1, 0], [1, 0, 1]]}, ["convolutional(generators=7 5,puncture=110 101)"]),
        (
            K3 | {"name": "c", "puncture": [["1", "1"], ["11", "10"]]},
            ["c(puncture=1 1)", "c(puncture=11 10)"],
        ),
    ],
)
def test_code_labels(code, labels):
    decoder = "viterbi" if "generators" in code else "ml"
    assert [label for label, _ in pairs(plan_of(code=[code], decoder=[{"type": decoder}]))] == labels


def test_a_grid_is_the_product_of_its_lists():
    plan = plan_of(
        decoder={"type": "minsum", "name": "m", "scale": np.arange(0.7, 0.85, 0.1), "offset": [0, 0.5]}
    )
    found = {
        p.decoder.label: [p.decoder.definition.parameters[key] for key in ("scale", "offset")]
        for p in plan.points
    }
    assert found == {
        "m(offset=0,scale=0.7)": [0.7, 0],
        "m(offset=0.5,scale=0.7)": [0.7, 0.5],
        "m(offset=0,scale=0.8)": [0.8, 0],
        "m(offset=0.5,scale=0.8)": [0.8, 0.5],
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"code": [K3], "decoder": [VITERBI | {"name": "soft", "trace_bak": 3}]},
            'decoder "soft": unknown key "trace_bak"; did you mean "traceback"',
        ),
        ({"code": []}, r"there is no code entry; add the heading \[\[code\]\]"),
        ({"decoder": None}, "there is no decoder entry"),
        ({"code": ["hamming"]}, 'code 1: "hamming" is not a table'),
        ({"code": [HAMMING, {"m": 3}]}, "code 2: type is missing"),
        ({"code": [{"type": "haming"}]}, 'code 1: unknown type "haming"; did you mean "hamming"'),
        ({"code": [{"type": "hamming"}]}, r"code 1 \(hamming\): m is missing"),
        ({"code": [HAMMING | {"m": []}]}, "code 1 .* m is an empty list"),
        ({"code": [HAMMING | {"m": [3, "x"]}]}, 'code 1 .* m = "x": it must be a number'),
        ({"code": [HAMMING | {"m": [3, 3.0]}]}, "code 1 .* remove the repeated value"),
        ({"code": [HAMMING, HAMMING]}, "code 2 .* give each its own name"),
        ({"code": [HAMMING | {"name": "a\nb"}]}, "code 1: name = .* one line"),
        ({"code": [HAMMING | {"ebn0_db": 1}]}, r"code 1 .* belongs under \[channel\]"),
        ({"code": [{"type": "reed-muller", "r": 5, "m": 4}]}, r"code 1 .* no RM\(5, 4\)"),
        ({"code": [K3 | {"generators": [133, 171]}]}, r'code 1 .* generators = \[133, 171\]: .*"133".*"205"'),
        ({"code": [K3 | {"generators": [["7", "5"], "3"]}]}, "code 1 .* a list of lists"),
        ({"decoder": [{"type": ["ml", "bit-flip"]}]}, "decoder 1: .* types form no grid"),
        (
            {"decoder": [{"type": "ml", "input": "sof"}]},
            'decoder 1 .* unknown input "sof"; did you mean "soft"',
        ),
        (
            {"decoder": [{"type": "min-sum", "iterations": "1:1:1000", "scale": "0.001:0.001:1"}]},
            "decoder 1 .* to 1000000, and the limit is 10,000",
        ),
        (
            {"decoder": [{"type": "bit-flip", "iterations": "1:1000", "ebn0_db": "0:0.01:10"}]},
            "decoder 1 .* room for 1,000 values within the limit of 1,000,000 points",
        ),
        (
            {
                "code": [HAMMING | {"m": [3] * 2000}],
                "decoder": [{"type": "bit-flip", "iterations": "1:1000"}],
            },
            ".* 2,000,000 points; the limit is 1,000,000",
        ),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=f"^Sweep: {message}"):
        plan_of(**keys)
