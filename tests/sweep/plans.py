"""Small sweeps that differ from a sound one in the keys given."""

from eccsim import Sweep
from eccsim.sweep.loading import make_plan

H7 = ["1101100", "1011010", "0111001"]
HAMMING = {"type": "hamming", "m": 3}
K3 = {"type": "convolutional", "generators": ["7", "5"]}
SOUND = {"channel": {"type": "awgn", "ebn0_db": 1}, "code": [HAMMING], "decoder": [{"type": "ml"}]}


def plan_of(**keys):
    return make_plan(Sweep(**SOUND | keys))


def pairs(plan):
    return list(dict.fromkeys(point.key[:2] for point in plan.points))
