"""The random streams in plain NumPy, as docs/streams.md defines them."""

import struct

import numpy as np

MESSAGE, NOISE, FAR_TAIL, FLIPS = range(4)
LOG = [0.08533313, -0.14269258, 0.14977401, -0.16577993, 0.19955933, -0.25001353, 0.33334193, -0.49999997, 1]
SINE = [0.0001516717, -0.0046741436, 0.07968992, -0.6459638, 1.5707964]
COSINE = [0.0008581345, -0.020810515, 0.25365067, -1.2336982, 0.99999994]


def philox(counter, key):
    """Philox4x32-10. The four words of the counter broadcast, and the result's are its last axis."""
    a, b, c, d = np.broadcast_arrays(*(np.asarray(word, np.uint64) for word in counter))
    key0, key1 = key
    for _ in range(10):
        p, q = a * np.uint64(0xD2511F53), c * np.uint64(0xCD9E8D57)
        a, b, c, d = (q >> 32) ^ b ^ key0, q % 2**32, (p >> 32) ^ d ^ key1, p % 2**32
        key0, key1 = (key0 + 0x9E3779B9) % 2**32, (key1 + 0xBB67AE85) % 2**32
    return np.stack([a, b, c, d], axis=-1).astype(np.uint32)


def key_of(seed, digest, value):
    place = struct.unpack("<10I", bytes.fromhex(digest) + struct.pack("<d", value))
    return tuple(np.random.SeedSequence(seed, spawn_key=place).generate_state(2).tolist())


def words(key, numbers, indices, purpose):
    """[number, index, word]."""
    numbers = np.asarray(numbers, np.uint64)[:, None]
    return philox((numbers % 2**32, numbers >> 32, np.arange(indices), purpose), key)


def _frame_bits(key, frames, indices, purpose):
    frames = np.asarray(frames, np.uint64)
    numbers, place = np.unique(frames // 32, return_inverse=True)
    return (words(key, numbers, indices, purpose)[place] >> (frames % 32)[:, None, None] & 1).astype(np.uint8)


def messages(key, frames, bits):
    return _frame_bits(key, frames, -(-bits // 4), MESSAGE).reshape(len(frames), -1)[:, :bits]


def uniforms(key, frames, n):
    """The 64-bit number of each sent bit, all of whose digits are drawn."""
    digits = np.concatenate([_frame_bits(key, frames, n, FLIPS + 256 * block) for block in range(16)], axis=2)
    return np.packbits(digits, axis=2).view(">u8")[..., 0]


def flips(key, frames, n, p):
    return (uniforms(key, frames, n) < int(p * 2**64)).astype(np.uint8)


def fma(a, b, c):
    """In float32. A product of two is exact in float64."""
    a, b, c = (np.float32(operand).astype(np.float64) for operand in (a, b, c))
    return (a * b + c).astype(np.float32)


def _polynomial(coefficients, x):
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


def _log(x):
    fraction, exponent = np.frexp(x)
    exponent -= fraction < np.float32(0.5**0.5)
    t = np.ldexp(x, -exponent) - 1
    return fma(exponent, np.log(2), _polynomial(LOG, t) * t)


def _pairs(key, frames, n):
    """For each pair of samples: the radius's word, its 32 further bits, and the angle's word."""
    drawn, more = (words(key, frames, -(-n // 4), purpose) for purpose in (NOISE, FAR_TAIL))
    return drawn[..., 0::2], more[..., 0::2], drawn[..., 1::2]


def normals(key, frames, n):
    """To the last bit."""
    word, more, angle = _pairs(key, frames, n)
    coarse, fine = fma(word, 2**-32, 2**-33), (np.float32(word) + fma(more, 2**-32, 2**-33)) * 2**-32
    radius = np.sqrt(_log(np.where(word < 2**16, fine, coarse)) * -2)
    radius = np.where(angle >> 31, -radius, radius)
    x = np.float32((angle << 1).view(np.int32)) * 2**-31
    pairs = radius * _polynomial(COSINE, x * x), radius * (_polynomial(SINE, x * x) * x)
    return np.stack(pairs, axis=-1).reshape(len(frames), -1)[:, :n]


def box_muller(key, frames, n):
    """The same samples by the textbook's formula, in float64."""
    word, more, angle = _pairs(key, frames, n)
    uniform = (word + np.where(word < 2**16, (more + 0.5) / 2**32, 0.5)) / 2**32
    turn = np.pi * ((angle << 1).view(np.int32) / 2**32 + (angle >> 31))
    pairs = np.sqrt(-2 * np.log(uniform)) * np.exp(1j * turn)
    return pairs.view(np.float64).reshape(len(frames), -1)[:, :n]
