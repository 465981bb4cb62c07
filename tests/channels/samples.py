"""What the channels' kernels put out, one frame a row."""

import numpy as np

from eccsim.channels.gaussian import gaussian_llrs
from eccsim.simd.planes import BATCH, by_group, planes, unpack

KEY = (0x01234567, 0x89ABCDEF)


def noise(key, first, frames, n):
    """Standard normal samples. `first` and `frames` are multiples of 16."""
    llrs = np.empty((frames // 16, n, 16), np.float32)
    gaussian_llrs(first, key, 0.0, 1.0, np.arange(n, dtype=np.uint32), by_group(planes(n), llrs), llrs)
    return llrs.transpose(0, 2, 1).reshape(frames, n)


def hard_errors(channel, key, first, frames, n):
    """`first` and `frames` are multiples of a batch."""
    received, found = planes(n), []
    (stage,) = channel.hard_stages(key, np.arange(n, dtype=np.uint32), planes(n), received)
    for batch in range(first, first + frames, BATCH):
        stage(batch)
        found.append(unpack(received, 0, BATCH))
    return np.vstack(found)


def assert_uncorrelated(one, other):
    """Within 4.5 standard errors, which chance passes once in 150,000 times."""
    assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 4.5 / one.size**0.5
