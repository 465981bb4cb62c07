"""A store on S3-compatible storage. The endpoint and credentials come from AWS's usual settings."""

import errno
import logging
import math
import random
import time
from collections.abc import Callable
from typing import Any, TypeVar

import boto3
from botocore import exceptions
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from eccsim.errors import InputError
from eccsim.store.backend import Displaced
from eccsim.store.layout import MARKER

log = logging.getLogger("eccsim.store")

T = TypeVar("T")

CONFLICTS = {"PreconditionFailed", "NoSuchKey"}
PASSING = {408, 409, 429, 500, 502, 503, 504}
"""HTTP statuses that ask for another try. A 409 says only that two requests met; a lost condition is 412."""
BROKEN_CONNECTION = (exceptions.ConnectionError, exceptions.HTTPClientError, exceptions.IncompleteReadError)
OUTAGE_SECONDS = 180.0
"""How long requests are repeated. After that each fails at once, until one succeeds."""
NEWS_SECONDS = 5.0
LONGEST_PAUSE_SECONDS = 10.0


class S3Backend:
    """Every write is conditional: on the object's absence, or on the version that this writer last saw."""

    fences_every_write = False

    def __init__(self, bucket: str, prefix: str) -> None:
        self.location = self.address = f"s3://{bucket}/{prefix}"
        self._bucket, self._prefix = bucket, f"{prefix}/"
        self._seen: dict[str, str] = {}
        self._quoted_etags = True
        self._probed = self._reached = self._warned = False
        self._failing_since = math.inf
        config = Config(connect_timeout=10, read_timeout=30, retries={"mode": "standard"})
        try:
            self._client = boto3.session.Session().client("s3", config=config)
        except (BotoCoreError, ValueError) as error:
            raise InputError(f"{self.location}: the S3 settings cannot be used: {error}") from error

    def read(self, name: str) -> bytes | None:
        def get() -> bytes:
            response = self._client.get_object(Bucket=self._bucket, Key=self._prefix + name)
            self._seen[name] = response["ETag"]
            return response["Body"].read()

        self._seen.pop(name, None)
        answer = self._request(get, {"NoSuchKey"})
        return None if isinstance(answer, str) else answer

    def entries(self, folder: str) -> list[str]:
        prefix = self._prefix + (f"{folder}/" if folder else "")

        def pages() -> list[Any]:
            paginator = self._client.get_paginator("list_objects_v2")
            return list(paginator.paginate(Bucket=self._bucket, Prefix=prefix, Delimiter="/"))

        keys = []
        answer: Any = self._request(pages, set())
        for page in answer:
            keys += [item["Key"] for item in page.get("Contents", [])]
            keys += [item["Prefix"] for item in page.get("CommonPrefixes", [])]
        return sorted(key.removeprefix(prefix).rstrip("/") for key in keys if key != prefix)

    def create(self, name: str, data: bytes) -> bool:
        return self._put(name, data, {"IfNoneMatch": "*"})

    def replace(self, name: str, data: bytes) -> None:
        condition = self._if_unchanged(name) or {"IfNoneMatch": "*"}
        # A request that is sent again, its answer having been lost, conflicts with itself.
        if not self._put(name, data, condition) and self.read(name) != data:
            raise Displaced

    def delete(self, name: str) -> None:
        condition = self._if_unchanged(name)
        self._seen.pop(name, None)
        answer = self._request(
            lambda: self._client.delete_object(Bucket=self._bucket, Key=self._prefix + name, **condition),
            CONFLICTS | ({"NotImplemented"} if condition else set()),
        )
        if answer == "NotImplemented":
            self.delete(name)
        elif isinstance(answer, str) and self.read(name) is not None:
            raise Displaced

    def begin(self) -> None:
        """Find out whether If-Match wants its ETag in quotes, as HTTP says, or bare, as some services do."""
        if (marker := self.read(MARKER)) is not None:
            self._probe(marker)

    def fence(self) -> None:
        """The conditions on each write are the fence. A new store has had nothing to try them on."""
        if not self._probed:
            self.begin()

    def sync(self) -> None:
        """An object is durable once its write is acknowledged."""

    def end(self) -> None:
        """Nothing was staged."""

    def _probe(self, marker: bytes) -> None:
        for quoted in (True, False):
            self._quoted_etags = quoted
            if self._put(MARKER, marker, self._if_unchanged(MARKER)):
                self._probed = True
                return
        if self.read(MARKER) != marker:
            raise Displaced
        raise InputError(
            f"{self.location}: this storage refuses conditional writes (If-Match), with or without quotes"
            " around the ETag; keep the store elsewhere"
        )

    def _if_unchanged(self, name: str) -> dict[str, str]:
        if (etag := self._seen.get(name)) is None:
            return {}
        return {"IfMatch": etag if self._quoted_etags else etag.strip('"')}

    def _put(self, name: str, data: bytes, condition: dict[str, str]) -> bool:
        answer = self._request(
            lambda: self._client.put_object(
                Bucket=self._bucket, Key=self._prefix + name, Body=data, **condition
            ),
            CONFLICTS,
        )
        if isinstance(answer, str):
            return False
        self._seen[name] = answer["ETag"]
        return True

    def _request(self, send: Callable[[], T], expected: set[str]) -> T | str:
        """The answer, or the code of an `expected` error. A passing fault is waited out."""
        pause = 0.1
        while True:
            try:
                answer: T | str = send()
            except (BotoCoreError, ClientError) as error:
                if (answer := _code(error)) == "NoSuchBucket":
                    raise InputError(
                        f'{self.location}: there is no bucket "{self._bucket}"; create it first'
                    ) from error
                if answer not in expected:
                    self._bear(error)
                    time.sleep(random.uniform(pause / 2, pause))
                    pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
                    continue
            self._reached, self._warned, self._failing_since = True, False, math.inf
            return answer

    def _bear(self, error: Exception) -> None:
        """Raise, unless another try may succeed. An endpoint that has never answered is likely wrong."""
        if isinstance(error, ClientError):
            passing = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode") in PASSING
        else:
            passing = self._reached and isinstance(error, BROKEN_CONNECTION)
        now = time.monotonic()
        since = self._failing_since = min(self._failing_since, now)
        if not passing or now - since >= OUTAGE_SECONDS:
            raise OSError(errno.EIO, str(error)) from error
        if now - since >= NEWS_SECONDS and not self._warned:
            self._warned = True
            log.warning("%s: %s; trying again", self.location, error)


def _code(error: Exception) -> str:
    return error.response.get("Error", {}).get("Code", "") if isinstance(error, ClientError) else ""
