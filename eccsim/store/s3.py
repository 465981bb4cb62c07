"""A store on S3-compatible storage. The endpoint and credentials come from AWS's usual settings."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from eccsim.errors import InputError
from eccsim.store.backend import Displaced

CONFLICTS = {"PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey"}


class S3Backend:
    """Every write is conditional: on the object's absence, or on the version that this writer last saw."""

    def __init__(self, bucket: str, prefix: str) -> None:
        self.location = self.address = f"s3://{bucket}/{prefix}"
        self._bucket, self._prefix = bucket, f"{prefix}/"
        self._seen: dict[str, str] = {}
        config = Config(connect_timeout=10, read_timeout=30, retries={"mode": "standard"})
        try:
            self._client = boto3.session.Session().client("s3", config=config)
        except (BotoCoreError, ValueError) as error:
            raise InputError(f"{self.location}: the S3 settings cannot be used: {error}") from error

    def read(self, name: str) -> bytes | None:
        self._seen.pop(name, None)
        with self._os_errors():
            try:
                response = self._client.get_object(Bucket=self._bucket, Key=self._prefix + name)
            except ClientError as error:
                if _code(error) == "NoSuchKey":
                    return None
                raise
            self._seen[name] = response["ETag"]
            return response["Body"].read()

    def entries(self, folder: str) -> list[str]:
        prefix = self._prefix + (f"{folder}/" if folder else "")
        keys = []
        with self._os_errors():
            paginator = self._client.get_paginator("list_objects_v2")
            for page in paginator.paginate(Bucket=self._bucket, Prefix=prefix, Delimiter="/"):
                keys += [item["Key"] for item in page.get("Contents", [])]
                keys += [item["Prefix"] for item in page.get("CommonPrefixes", [])]
        return sorted(key.removeprefix(prefix).rstrip("/") for key in keys if key != prefix)

    def create(self, name: str, data: bytes) -> bool:
        return self._put(name, data, {"IfNoneMatch": "*"})

    def replace(self, name: str, data: bytes) -> None:
        condition = {"IfMatch": self._seen[name]} if name in self._seen else {"IfNoneMatch": "*"}
        # A request that is sent again, its answer having been lost, conflicts with itself.
        if not self._put(name, data, condition) and self.read(name) != data:
            raise Displaced

    def delete(self, name: str) -> None:
        condition = {"IfMatch": self._seen.pop(name)} if name in self._seen else {}
        with self._os_errors():
            try:
                self._client.delete_object(Bucket=self._bucket, Key=self._prefix + name, **condition)
            except ClientError as error:
                if _code(error) == "NotImplemented" and condition:
                    self.delete(name)
                elif _code(error) not in CONFLICTS:
                    raise
                elif self.read(name) is not None:
                    raise Displaced from None

    def begin(self) -> None:
        """Objects need no folders and no staging."""

    def fence(self) -> None:
        """The conditions on each write are the fence."""

    def sync(self) -> None:
        """An object is durable once its write is acknowledged."""

    def end(self) -> None:
        """Nothing was staged."""

    def _put(self, name: str, data: bytes, condition: dict[str, str]) -> bool:
        with self._os_errors():
            try:
                response = self._client.put_object(
                    Bucket=self._bucket, Key=self._prefix + name, Body=data, **condition
                )
            except ClientError as error:
                if _code(error) in CONFLICTS:
                    return False
                raise
        self._seen[name] = response["ETag"]
        return True

    @contextmanager
    def _os_errors(self) -> Iterator[None]:
        try:
            yield
        except (BotoCoreError, ClientError) as error:
            if isinstance(error, ClientError) and _code(error) == "NoSuchBucket":
                raise InputError(
                    f'{self.location}: there is no bucket "{self._bucket}"; create it first'
                ) from error
            raise OSError(errno.EIO, str(error)) from error


def _code(error: ClientError) -> str:
    return error.response.get("Error", {}).get("Code", "")
