"""From what the user calls a store to the backend that reaches it."""

import os
import re

from eccsim.errors import InputError
from eccsim.store.backend import Backend
from eccsim.store.local import LocalBackend

Location = str | os.PathLike[str]


def backend_for(location: Location) -> Backend:
    text = os.fspath(location)
    if not text or "\0" in text:
        raise InputError(f"{text!r} is not a store's name; give a folder such as results/sweep.zarr")
    # pathlib turns s3://bucket into s3:/bucket.
    if bucket := re.fullmatch(r"s3:/+([^/]*)/*(.*?)/*", text, re.IGNORECASE | re.DOTALL):
        return _s3_backend(text, bucket[1], bucket[2])
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", text):
        raise InputError(
            f"{text}: a store is a folder or s3://BUCKET/NAME; other addresses are not supported"
        )
    return LocalBackend(text)


def _s3_backend(text: str, bucket: str, prefix: str) -> Backend:
    if not bucket or not prefix:
        raise InputError(f"{text}: a store on S3 needs a bucket and a name, as in s3://BUCKET/sweep.zarr")
    try:
        from eccsim.store.s3 import S3Backend
    except ModuleNotFoundError as error:
        raise InputError(f'{text}: stores on S3 need {error.name}; install "eccsim[s3]"') from error
    return S3Backend(bucket, prefix)
