"""Vectors in parts that fit the CPU's registers. Lanes are independent, so the results are the same.

Without AVX-512 the metrics of eight states would fill all registers, and a pass takes half of the lanes.
"""

from typing import Any

from numba import types
from numba.core.registry import cpu_target

from eccsim.simd.compile import primitive
from eccsim.simd.memory import _loader
from eccsim.simd.vector import Vector


def _parts() -> int:
    _, _, features = cpu_target.target_context.codegen().magic_tuple()
    return 1 if "+avx512bw" in features else 2


@primitive
def part_count(_: Any) -> Any:
    """The parts of a vector, as a constant."""
    return types.intp(), lambda context, *_: context.get_constant(types.intp, _parts())


@primitive
def load_part(_: Any, array: Any, index: Any) -> Any:
    """Part p of the array's vector r has the index r·part_count() + p, here as for `store`."""
    return _loader(array, Vector(array.dtype, Vector.full(array.dtype).lanes // _parts()))
