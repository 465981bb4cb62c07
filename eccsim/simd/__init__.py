"""The vector type that kernels are written in, and how they are compiled."""

import os
import sys

from eccsim.errors import InputError

_numba = sys.modules.get("numba")
if _numba.config.DISABLE_JIT if _numba else os.environ.get("NUMBA_DISABLE_JIT", "").strip(" 0").isdigit():
    raise InputError("NUMBA_DISABLE_JIT is set, but eccsim's kernels run only when compiled; unset it")
