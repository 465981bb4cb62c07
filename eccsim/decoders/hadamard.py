"""Correlating a received word with every codeword at once, by the fast Hadamard transform."""

from eccsim.simd.compile import inline
from eccsim.simd.memory import load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import Array


@inline
def correlate(sent: Array, columns: Array, values: Array, correlations: Array) -> None:
    """Bin each value by its column of G, and transform: row u is then Σ ±value over u's codeword."""
    for number in range(len(correlations)):
        store(correlations, number, splat(0, values))
    for index in range(len(sent)):
        store(correlations, columns[index], load(correlations, columns[index]) + load(values, sent[index]))
    _transform(correlations)


@inline
def _transform(values: Array) -> None:
    """In place, two levels at a time."""
    size, span = len(values), 1
    while 4 * span <= size:
        for quad in range(size // 4):
            at = (quad & (span - 1)) | (quad & -span) << 2
            a, b, c, d = (
                load(values, at),
                load(values, at + span),
                load(values, at + 2 * span),
                load(values, at + 3 * span),
            )
            a, b, c, d = a + b, a - b, c + d, c - d
            store(values, at, a + c)
            store(values, at + span, b + d)
            store(values, at + 2 * span, a - c)
            store(values, at + 3 * span, b - d)
        span *= 4
    if span < size:
        for at in range(span):
            a, b = load(values, at), load(values, at + span)
            store(values, at, a + b)
            store(values, at + span, a - b)
