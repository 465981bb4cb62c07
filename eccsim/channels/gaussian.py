"""White Gaussian noise, by the Box–Muller transform."""

from numba import float32, int32

from eccsim.channels.philox import Key, Words
from eccsim.channels.streams import FAR_TAIL, NOISE, draw_words
from eccsim.simd.compile import inline, kernel
from eccsim.simd.functions import cosine_and_sine, flip_sign, log
from eccsim.simd.memory import load, store
from eccsim.simd.operations import bits, convert, fma, mask, minimum, splat, sqrt, view, where
from eccsim.simd.planes import FLOAT_LANES, Array, group_of
from eccsim.simd.vector import Lanes

FAR = 1 << 16
_WORD = 1 / (1 << 32)


@inline
def uniform(word: Lanes) -> Lanes:
    return fma(convert(word, float32), _WORD, _WORD / 2)


@inline
def refine(word: Lanes, more: Lanes) -> Lanes:
    """The uniform of a small word gets 32 more bits. The noise then reaches 9.49σ, and not only 6.8σ."""
    return where(word < FAR, (convert(word, float32) + uniform(more)) * _WORD, uniform(word))


@inline
def normal_pair(size: Lanes, word: Lanes) -> tuple[Lanes, Lanes]:
    """The word's low 31 bits are an angle within a half turn, and its top bit picks the half."""
    radius = flip_sign(sqrt(log(size) * -2), word)
    cosine, sine = cosine_and_sine(convert(view(word << 1, int32), float32) * (2 * _WORD))
    return radius * cosine, radius * sine


@inline
def draw_normals(frame: int, index: int, key: Key) -> Words:
    """The standard normal samples 4·index to 4·index + 3 of 16 frames."""
    a, b, c, d = draw_words(frame, index, NOISE, key)
    first, second = uniform(a), uniform(c)
    if bits(minimum(a, c) < FAR):
        more = draw_words(frame, index, FAR_TAIL, key)
        first, second = refine(a, more[0]), refine(c, more[2])
    return normal_pair(first, b) + normal_pair(second, d)


@kernel
def gaussian_llrs(
    frame: int, key: Key, mean: float, deviation: float, sent: Array, codeword: Array, llrs: Array
) -> None:
    """llrs[g, sent[i]] = ±mean + deviation·zᵢ, for as many groups g of 16 frames as `llrs` holds."""
    for part in range(len(llrs)):
        first, out = frame + part * FLOAT_LANES, llrs[part]
        group = group_of(first, out)
        for index in range((len(sent) + 3) // 4):
            normals = draw_normals(first, index, key)
            for offset in range(4):
                if 4 * index + offset < len(sent):
                    position, noise = sent[4 * index + offset], normals[offset]
                    signal = where(mask(codeword[position, group], noise), splat(-mean, noise), mean)
                    store(out, position, fma(noise, deviation, signal))


@kernel
def fade_and_add_noise(frame: int, key: Key, sigma: float, gains: Array, samples: Array) -> None:
    """samples[i] = gain·samples[i] + σ·zᵢ, where each gain belongs to one sample or to two."""
    shift = len(samples) // len(gains) - 1
    for index in range((len(samples) + 3) // 4):
        normals = draw_normals(frame, index, key)
        for offset in range(4):
            sample = 4 * index + offset
            if sample < len(samples):
                signal = load(samples, sample) * load(gains, sample >> shift)
                store(samples, sample, fma(normals[offset], sigma, signal))
