"""When a lock may be taken from its holder.

Only convenience rests on these clocks. If a holder is given up for dead too soon, it is fenced off.
"""

import logging
import time

from eccsim.errors import InputError
from eccsim.store import time_limit
from eccsim.store.backend import Backend
from eccsim.store.snapshot import Snapshot, commit_numbers

log = logging.getLogger("eccsim.store")

LEASE = 20.0
"""Seconds without a commit after which a holder counts as gone."""


def renewal() -> float:
    """A holder commits at least this often, in seconds."""
    return LEASE / 5


def await_vacancy(backend: Backend, snapshot: Snapshot, *, renewed: bool) -> bool:
    """True if the snapshot's lock is free for the taking, False if a newer commit has appeared.

    `renewed` says that the same holder has been seen to commit, and so lives.
    """
    holder = snapshot.commit.holder
    if holder is None or (life := holder.life()) == "dead":
        return True
    age = max(time.time() - snapshot.commit.time, 0.0)
    if renewed or (life == "alive" and age < LEASE):
        raise InputError(
            f"{backend.location}: the store is locked: {holder} is writing to it; "
            "wait for that run or stop it, or choose another store with --store"
        )
    # The holder's clock may be far from ours, so even an old lock is watched for a while.
    patience = max(LEASE - age, LEASE / 2)
    log.warning(
        "%s: locked by %s; waiting up to %.0f s for a sign of life", backend.location, holder, patience
    )
    deadline = time.monotonic() + patience
    while time.monotonic() < deadline:
        time_limit.sleep(LEASE / 80, "the store's lock")
        if max(commit_numbers(backend), default=0) != snapshot.number:
            return False
    return True
