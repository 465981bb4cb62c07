"""Stages that lead from a message to the bits that pass through a register, on to the outputs, and back."""

import numpy as np

from eccsim.codes.gf2 import multiply
from eccsim.codes.matrix import Matrix
from eccsim.codes.trellis.register import Register
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import load, store
from eccsim.simd.moves import copy_rows
from eccsim.simd.operations import lowest_bit, splat
from eccsim.simd.planes import Array, Bits, Planes, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes


def message_positions(register: Register, bits: int) -> Array:
    """The message bit that each step takes."""
    inputs = len(register.order)
    return (np.arange(0, bits, inputs)[:, None] + register.order).ravel().astype(np.uint32)


def encoder(
    register: Register, message: Planes, codeword: Planes, inverted: int = 0, circulation: Bits | None = None
) -> list[Stage]:
    """The register takes zeros once the message has ended. With a `circulation` it starts as it ends."""
    circular, content, stages = circulation is not None, message, []
    if register.is_recursive or len(register.order) > 1:
        content = planes(len(message))
        feedback, positions = np.array(register.feedback), message_positions(register, len(message))
        stages.append(Stage(_divide, feedback, False, positions, message, content))
        if circulation is not None and register.is_recursive:
            end, start = content[-register.memory :], planes(register.memory)
            stages += [multiply(Matrix.from_dense(circulation), end, start), copy_rows(start, end)]
            stages.append(Stage(_divide, feedback, True, positions, message, content))
    return [*stages, Stage(_encode, np.array(register.taps), inverted, circular, content, codeword)]


def message_reader(register: Register, circular: bool, content: Planes, message: Planes) -> Stage:
    """From the bits that have passed through the register back to the message."""
    positions = message_positions(register, len(message))
    return Stage(_multiply, np.array(register.feedback), circular, positions, content, message)


def circulation_matrix(register: Register, steps: int) -> Bits | None:
    """From the state in which a message leaves an empty register to the state that it leaves as it was.

    That is (I + Aˢᵗᵉᵖˢ)⁻¹, with the oldest bit first. None if there is no inverse.
    """
    size = register.memory
    identity: Array = np.eye(size, dtype=np.uint8)
    round_ = power = identity
    for taps in register.feedback:
        fed = np.array([taps >> delay & 1 for delay in range(size, 0, -1)], np.uint8)
        round_ = np.vstack([round_[1:], fed @ round_ & 1])
    for digit in f"{steps // len(register.feedback):b}":
        power = power @ power @ (round_ if digit == "1" else identity) & 1
    both = np.hstack([power ^ identity, identity])
    for column in range(size):
        if not both[column:, column].any():
            return None
        pivot = column + int(both[column:, column].argmax())
        both[[column, pivot]] = both[[pivot, column]]
        both[(both[:, column] == 1) & (np.arange(size) != column)] ^= both[column]
    return both[:, size:]


@inline
def _tapped(taps: int, step: int, circular: bool, content: Planes) -> Lanes:
    """The sum of the bits of the steps t − d, over the taps d."""
    total = splat(0, content)
    while taps:
        source = step - lowest_bit(taps)
        if circular and source < 0:
            source += len(content)
        if 0 <= source < len(content):
            total ^= load(content, source)
        taps &= taps - 1
    return total


@kernel
def _encode(_: int, taps: Array, inverted: int, circular: bool, content: Planes, codeword: Planes) -> None:
    for step in range(len(codeword) // len(taps)):
        for output in range(len(taps)):
            total = _tapped(taps[output], step, circular, content)
            store(codeword, step * len(taps) + output, total ^ -(inverted >> output & 1))


@kernel
def _divide(
    _: int, feedback: Array, circular: bool, positions: Array, message: Planes, content: Planes
) -> None:
    for first in range(0, len(content), len(feedback)):
        for step in range(first, first + len(feedback)):
            fed = _tapped(feedback[step - first] - 1, step, circular, content)
            store(content, step, load(message, positions[step]) ^ fed)


@kernel
def _multiply(
    _: int, feedback: Array, circular: bool, positions: Array, content: Planes, message: Planes
) -> None:
    for first in range(0, len(message), len(feedback)):
        for step in range(first, first + len(feedback)):
            store(message, positions[step], _tapped(feedback[step - first], step, circular, content))
