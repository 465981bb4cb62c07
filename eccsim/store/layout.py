"""The names of a store's files. docs/store.md describes the format."""

import hashlib
import re
from typing import Literal

FORMAT_VERSION = 2
KNOWN_VERSIONS = (1, 2)
"""The data files of an older format stay as they are, and later commits go on naming them."""

ROOT = "zarr.json"
TRUTH = "truth"
MARKER = "truth/zarr.json"
"""Says whose folder this is. As a Zarr group, it also makes xarray pass over the truth in silence."""
COMMITS = "truth/commits"
DATA = "truth/data"
SPARE = "truth/spare"
STAGING = "truth/staging"

Kind = Literal["catalog", "counts", "failures", "definition"]

COMMIT_NAME = re.compile(r"[0-9]{12}")
DATA_NAME = re.compile(r"[0-9]{12}-(catalog|counts|failures|definition)-[0-9a-f]{64}")


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def commit_path(number: int) -> str:
    return f"{COMMITS}/{number:012d}"


def data_name(number: int, kind: Kind, data: bytes) -> str:
    """With the number of its first commit in it, a name that has been deleted never returns."""
    return f"{number:012d}-{kind}-{sha256(data)}"


def number_of(name: str) -> int:
    return int(name[:12])


def digest_of(name: str) -> str:
    return name[-64:]
