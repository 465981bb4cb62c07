"""The errors that eccsim raises on purpose. The command line prints them without a traceback."""


class InputError(ValueError):
    """Bad input or a refused store. The message gives the place, the value, the rule and the way out."""


class RunError(RuntimeError):
    """Valid work that could not be finished: a full disk, a lost scheduler, a failed decoder."""
