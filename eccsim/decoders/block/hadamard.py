"""Correlating a received word with every codeword at once, by the fast Hadamard transform."""

from eccsim.simd.compile import inline
from eccsim.simd.memory import load, store
from eccsim.simd.operations import short_loop, splat
from eccsim.simd.planes import Array


@inline
def correlate(sent: Array, columns: Array, values: Array, correlations: Array) -> None:
    """Bin each value by its column of G, and transform: row u is then Σ ±value over u's codeword.

    With no `columns`, value i has bin i, as in RM(1, m).
    """
    source = values
    if len(columns):
        source = correlations
        for number in range(len(correlations)):
            store(correlations, number, splat(0, values))
        for index in range(len(sent)):
            store(
                correlations, columns[index], load(correlations, columns[index]) + load(values, sent[index])
            )
    _transform(source, correlations)


@inline
def _transform(source: Array, target: Array) -> None:
    """Two levels at a time. The arrays may be one."""
    size, span = len(target), 1
    while 4 * span <= size:
        for quad in range(size // 4):
            short_loop()
            at = (quad & (span - 1)) | (quad & -span) << 2
            a, b = load(source, at), load(source, at + span)
            c, d = load(source, at + 2 * span), load(source, at + 3 * span)
            a, b, c, d = a + b, a - b, c + d, c - d
            store(target, at, a + c)
            store(target, at + span, b + d)
            store(target, at + 2 * span, a - c)
            store(target, at + 3 * span, b - d)
        source, span = target, 4 * span
    if span < size:
        for at in range(span):
            a, b = load(source, at), load(source, at + span)
            store(target, at, a + b)
            store(target, at + span, a - b)
