"""Options that are given twice, of which the parser would keep the last without a word."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from eccsim.reading.doubts import warn


def warn_of_repeats(command: Any, arguments: Sequence[str], parent: Any) -> None:
    """`command` is Click's, and may be a group. An option that takes a list uses all of its values."""
    context = command.context_class(command, parent=parent, resilient_parsing=True)
    _, rest, given = command.make_parser(context).parse_args(args=list(arguments))
    for option, times in Counter(given).items():
        if times > 1 and not option.multiple and not getattr(option, "count", False):
            name = " or ".join([max(option.opts, key=len), *option.secondary_opts])
            warn(f"{name} is given {'twice' if times == 2 else f'{times} times'}, and only the last counts")
    if rest and rest[0] in getattr(command, "commands", ()):
        warn_of_repeats(command.commands[rest[0]], rest[1:], context)
