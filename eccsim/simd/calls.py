"""One form of call for all stages, so that a single compiled loop can run any list of them.

A call is two addresses: a function, and the slots that it takes its arguments from. For a kernel the
function is a few instructions that load the slots and jump. For Python it is a callback.
"""

import ctypes
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from eccsim.simd.compile import primitive

_FORM = (types.int64, types.int64)
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
"""The same form in Numba's convention: a status, from places for a result and an error, frame and slots."""

_loaders: dict[Any, tuple[int, int, Any]] = {}
"""By a kernel's argument types: the loader's address, how many slots it reads, and what keeps it alive."""


class Call(NamedTuple):
    function: int
    slots: int
    owner: Any
    """What the addresses point into."""


class Entry(NamedTuple):
    """The way into one compiled form of a kernel."""

    compiled: Any
    address: int
    loader: int
    slot_count: int


def entry_of(compiled: Any) -> Entry:
    kinds = compiled.signature.args
    with global_compiler_lock:
        if kinds not in _loaders:
            _loaders[kinds] = _loader(kinds)
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return Entry(compiled, address, *_loaders[kinds][:2])


def compiled_call(entry: Entry, arguments: tuple[Any, ...]) -> Call:
    slots = np.frombuffer(b"".join(_slots((entry.address, *arguments))), np.int64)
    if entry.slot_count != slots.size:
        raise TypeError(f"the arguments of {entry.compiled.fndesc.qualname} do not fit its signature")
    return Call(entry.loader, slots.ctypes.data, (slots, arguments))


def python_call(function: Callable[[int], None]) -> Call:
    """The function must not raise."""

    def with_status(result: int, error: int, frame: int, slots: int) -> int:
        function(frame)
        return 0

    callback = _CALLBACK(with_status)
    return Call(ctypes.cast(callback, ctypes.c_void_p).value or 0, 0, callback)


def _slots(value: Any) -> Iterator[bytes]:
    """Eight bytes for each number that Numba passes for the value."""
    if isinstance(value, tuple):
        for part in value:
            yield from _slots(part)
    elif isinstance(value, np.ndarray):
        fields = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        yield struct.pack(f"{len(fields)}q", *fields)
    elif isinstance(value, np.generic):
        yield value.tobytes().ljust(8, b"\0")
    elif isinstance(value, float):
        yield struct.pack("d", value)
    else:
        yield int(value or 0).to_bytes(8, "little", signed=(value or 0) < 0)


def _loader(kinds: tuple[Any, ...]) -> tuple[int, int, Any]:
    context = cpu_target.target_context
    target = context.call_conv.get_function_type(types.none, kinds)
    library = context.codegen().create_library("stage")
    module, name = library.create_ir_module("stage"), f"eccsim_stage_{len(_loaders)}"
    function = ir.Function(module, context.call_conv.get_function_type(types.none, _FORM), name)
    builder = ir.IRBuilder(function.append_basic_block())
    *passed_on, slots = function.args
    wanted = [target.as_pointer(), *target.args[len(passed_on) :]]
    kernel, *values = (
        builder.load(builder.inttoptr(builder.add(slots, slots.type(8 * place)), kind.as_pointer()))
        for place, kind in enumerate(wanted)
    )
    builder.ret(builder.call(kernel, [*passed_on, *values]))
    library.add_ir_module(module)
    return library.get_pointer_to_function(name), len(wanted), library


@primitive
def call(_: Any, function: Any, slots: Any, frame: Any) -> Any:
    """Make a call from inside a kernel."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        pointer = context.call_conv.get_function_type(types.none, _FORM).as_pointer()
        status, _ = context.call_conv.call_function(
            builder, builder.inttoptr(args[0], pointer), types.none, _FORM, [args[2], args[1]]
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)

    return types.none(types.int64, types.int64, types.int64), emit
