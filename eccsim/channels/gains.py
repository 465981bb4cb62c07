"""The sizes of fading gains."""

from numba import float32, int32

from eccsim.channels.gaussian import FAR, refine, uniform
from eccsim.channels.philox import Key
from eccsim.channels.streams import DEEP_FADE, FADE, PHASE, draw_words
from eccsim.simd.compile import inline, kernel
from eccsim.simd.functions import cosine_and_sine, log
from eccsim.simd.memory import store
from eccsim.simd.operations import bits, convert, fma, minimum, short_loop, sqrt, view, where
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

_SMALL = 1 / 64
_HALF_WORD = 1 / (1 << 31)


@inline
def _exponential(word: Lanes, more: Lanes) -> Lanes:
    """−ln(1 − v) for a uniform v. Errors happen in deep fades, so a small v keeps all its digits."""
    v = refine(word, more)
    series = fma(fma(fma(v, 1 / 4, 1 / 3), v, 1 / 2), v, 1) * v
    return where(v < _SMALL, series, -log(uniform(~word)))


@inline
def _with_direct_path(scattered: Lanes, direct: float, phase: Lanes) -> Lanes:
    """The size of the sum. By symmetry, the angle between the two need only cover half a turn."""
    across, along = cosine_and_sine(convert(view(phase, int32), float32) * _HALF_WORD)
    across, along = across * scattered, fma(along, scattered, direct)
    return sqrt(fma(along, along, across * across))


@kernel
def draw_gains(
    frame: int, key: Key, direct: float, scattered_power: float, coherence: int, first: int, gains: Array
) -> None:
    """gains[s] is that of the frame's symbol first + s, which lies in fade (first + s) div coherence."""
    for index in range(first // coherence // 4, (first + len(gains) - 1) // coherence // 4 + 1):
        words = more = phases = draw_words(frame, index, FADE, key)
        if bits(minimum(minimum(words[0], words[1]), minimum(words[2], words[3])) < FAR):
            more = draw_words(frame, index, DEEP_FADE, key)
        if direct:
            phases = draw_words(frame, index, PHASE, key)
        for offset in range(4):
            gain = sqrt(_exponential(words[offset], more[offset]) * scattered_power)
            if direct:
                gain = _with_direct_path(gain, direct, phases[offset])
            start = (4 * index + offset) * coherence - first
            for symbol in range(max(start, 0), min(start + coherence, len(gains))):
                short_loop()
                store(gains, symbol, gain)
