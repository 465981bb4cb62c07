import pytest

from eccsim import InputError
from eccsim.sweep.loading import make_plan
from eccsim.sweep.model import Sweep
from tests.sweep.plans import HAMMING, K3, pairs, plan_of

CODES = [HAMMING | {"name": "h", "m": [3, 4]}, K3 | {"name": "k3"}]
ML, VITERBI = {"type": "ml"}, {"type": "viterbi"}


def test_each_decoder_runs_on_the_codes_that_it_fits():
    plan = plan_of(code=CODES, decoder=[VITERBI, ML])
    assert pairs(plan) == [("h(m=3)", "ml"), ("h(m=4)", "ml"), ("k3", "viterbi")]
    assert plan.warnings == ()


@pytest.mark.parametrize(
    ("codes", "chosen"),
    [
        (["h"], ["h(m=3)", "h(m=4)"]),
        ("h(m=4)", ["h(m=4)"]),
        (["h", "h(m=3)"], ["h(m=3)", "h(m=4)"]),
        (["Reed_Muller"], ["reed-muller(m=2,r=1)", "reed-muller(m=3,r=1)"]),
        (["reed-muller(r=1)"], ["reed-muller(m=2,r=1)", "reed-muller(m=3,r=1)"]),
    ],
)
def test_codes_picks_by_name_label_or_type(codes, chosen):
    listed = [CODES[0], {"type": "reed-muller", "r": 1, "m": [2, 3]}]
    plan = plan_of(code=listed, decoder=[ML, {"type": "bit-flip", "codes": codes}])
    assert [code for code, decoder in pairs(plan) if decoder == "bit-flip"] == chosen


def test_a_decoder_may_have_its_own_values_even_for_each_code():
    decoders = [ML | {"codes": "h(m=3)"}, ML | {"codes": "h(m=4)", "ebn0_db": [3, 2]}]
    keys = [point.key for point in plan_of(code=CODES[:1], decoder=decoders).points]
    assert keys == [("h(m=3)", "ml", 1), ("h(m=4)", "ml", 2), ("h(m=4)", "ml", 3)]


def test_the_decoders_may_bring_all_values():
    plan = plan_of(channel={"type": "awgn"}, decoder=[ML | {"esn0_db": 2}])
    assert (plan.experiment.axis, [point.value for point in plan.points]) == ("esn0_db", [2])


def test_skipping_one_code_of_a_family_is_worth_a_warning():
    plan = plan_of(code=[HAMMING | {"name": "h", "m": [3, 6]}], decoder=[ML, {"type": "bit-flip"}])
    assert ("h(m=6)", "ml") not in pairs(plan)
    assert [warning.split(": ")[0] for warning in plan.warnings] == [
        'decoder "ml" is not run on code "h(m=6)"'
    ]


@pytest.mark.parametrize(
    ("decoders", "message"),
    [
        ([ML], 'code "k3" has no decoder .* of type "viterbi"'),
        ([VITERBI, ML | {"codes": "h(m=3)"}], r'code "h\(m=4\)" has no decoder .* do not list it'),
        ([ML, VITERBI, {"type": "majority"}], 'decoder "majority" fits no code .*Reed'),
        ([ML, VITERBI | {"codes": ["k3", "h"]}], r'decoder "viterbi" does not fit code "h\(m=3\)"'),
        ([ML, VITERBI | {"codes": ["k33"]}], 'no code is named "k33"; did you mean "k3"'),
        ([ML, VITERBI | {"codes": []}], "must list the names"),
        ([ML, VITERBI, ML], 'two decoders have the label "ml"'),
        ([ML | {"name": "d"}, VITERBI | {"name": "d"}], 'two decoders have the label "d"'),
        ([ML, VITERBI | {"esn0_db": 1}], "esn0_db is given, but the sweep's axis is ebn0_db"),
    ],
)
def test_refusals(decoders, message):
    with pytest.raises(InputError, match=message):
        plan_of(code=CODES, decoder=decoders)


@pytest.mark.parametrize(
    ("source", "decoder", "warned"),
    [
        ("zeros", {"type": "ml", "input": "hard"}, True),
        ("zeros", {"type": "majority"}, True),
        ("zeros", {"type": "viterbi", "traceback": 8, "output": "fixed"}, True),
        ("zeros", {"type": "viterbi", "traceback": 8}, False),
        ("zeros", {"type": "ml"}, False),
        ("zeros", {"type": "bit-flip"}, False),
        ("random", {"type": "majority"}, False),
    ],
)
def test_all_zero_messages_get_a_warning_where_they_bias_the_decoder(source, decoder, warned):
    trellis, block = {"type": "convolutional", "generators": [7, 5]}, {"type": "reed-muller", "r": 1, "m": 3}
    code = trellis if decoder["type"] == "viterbi" else block
    sweep = Sweep(source=source, channel={"type": "awgn", "ebn0_db": 3}, code=[code], decoder=[decoder])
    assert any("all-zero word" in warning for warning in make_plan(sweep).warnings) == warned
