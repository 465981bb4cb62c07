"""A sweep over many sizes of a block code compiles no more than one size does."""

import pytest
from numba import typeof

from eccsim.chain.recovery import Recovery
from eccsim.link.sender import Sender
from tests.points import make_decoder, make_link

POLAR = [
    {"type": "polar", "n": 2**m, "k": 2**m // 3, "crc": "0xb", "construction": "reed-muller"}
    for m in range(3, 13)
]
BCH = [{"type": "bch", "n": 2**m - 1, "t": m - 3} for m in range(4, 12)]
REED_SOLOMON = [{"type": "reed-solomon", "n": 2**m - 1, "k": 2**m - m} for m in range(2, 12)]


def compiled_forms(entry, decoder):
    link = make_link(**entry)
    built = make_decoder(link.code, **decoder)
    stages = [*Sender(link).each_block[0], *Recovery(link, built).each_block[0], *built.each_group]
    stages += [inner for stage in stages for inner in getattr(stage, "stages", ())]
    return frozenset((stage.kernel, typeof(stage.arguments)) for stage in stages)


@pytest.mark.parametrize(
    ("codes", "decoders"),
    [
        (POLAR, [{"type": "sc"}, {"type": "sc", "rule": "exact"}]),
        (POLAR, [{"type": "scl", "list_size": size, "adaptive": size == 32} for size in (1, 32, 64)]),
        (BCH, [{"type": "algebraic"}]),
        (REED_SOLOMON, [{"type": "algebraic"}]),
        (BCH[:5], [{"type": "osd", "order": order} for order in (0, 3)]),
        (BCH[:5], [{"type": "chase", "test_bits": count} for count in (0, 5)]),
    ],
)
def test_all_sizes_have_the_same_kernels(codes, decoders):
    assert len({compiled_forms(code, decoder) for code in codes for decoder in decoders}) == 1
