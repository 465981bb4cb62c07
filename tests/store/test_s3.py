"""Stores on S3, against moto's server on loopback."""

import functools
import itertools
import json
import os
import time
import uuid

import pytest
import xarray as xr

from eccsim.errors import InputError, RunError
from eccsim.store import lease
from eccsim.store.reader import open_store, preview
from eccsim.store.writer import Writer
from tests.store.plans import (
    EDITED,
    advance,
    assert_true_counts,
    assert_view_is_current,
    code,
    finish,
    make_plan,
    run,
    shorten_view,
)
from tests.store.processes import holder
from tests.store.takeover import overtake_at_every_step

pytestmark = pytest.mark.services

PLAN = make_plan()
GROWN = make_plan([code("new", matrix=EDITED), code()], values=[0.5, 1.0, 2.0], frames=30)


@pytest.fixture(scope="module")
def endpoint():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


class Bucket:
    def __init__(self, client):
        self.client = client
        self.name = uuid.uuid4().hex
        self.client.create_bucket(Bucket=self.name)

    def url(self, name="sweeps/store.zarr"):
        return f"s3://{self.name}/{name}"

    def key(self, url):
        return url.removeprefix(self.url(""))

    def put(self, url, data):
        self.client.put_object(Bucket=self.name, Key=self.key(url), Body=data)

    def contents(self, store):
        prefix = self.key(store) + "/"
        listed = self.client.list_objects_v2(Bucket=self.name, Prefix=prefix).get("Contents", [])
        return {item["Key"].removeprefix(prefix): item["ETag"] for item in listed}

    def read(self, url):
        return self.client.get_object(Bucket=self.name, Key=self.key(url))["Body"].read()


@pytest.fixture
def bucket(endpoint, monkeypatch):
    import boto3

    for name in [
        name for name in os.environ if name.upper().startswith("AWS_") or name.upper().endswith("_PROXY")
    ]:
        monkeypatch.delenv(name)
    settings = {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    # A new session would parse S3's whole description again for each store that is opened.
    monkeypatch.setattr("boto3.session.Session", functools.cache(boto3.session.Session))
    return Bucket(boto3.session.Session().client("s3", endpoint_url=endpoint))


@pytest.fixture
def backend_type():
    from eccsim.store.s3 import S3Backend

    return S3Backend


def test_a_store_grows_as_on_a_disk_and_can_be_copied_to_one(bucket, tmp_path):
    store = bucket.url()
    assert preview(store, PLAN) == {}
    run(store, PLAN)
    grown = run(store + "/", GROWN)
    xr.testing.assert_identical(grown, run(tmp_path / "fresh", GROWN))
    xr.testing.assert_identical(open_store(copy_of(bucket, store, tmp_path / "copy")), grown)
    assert_view_is_current(tmp_path / "copy")


def test_refusals_leave_the_objects_alone(bucket):
    run(bucket.url(), PLAN)
    before = bucket.contents(bucket.url("sweeps"))
    with pytest.raises(InputError, match="seed is 1 in the store and 2"):
        run(bucket.url(), make_plan(seed=2))
    with pytest.raises(InputError, match="not an eccsim store"):
        run(bucket.url("sweeps"), PLAN)
    with pytest.raises(InputError, match='no bucket "absent"'):
        run("s3://absent/store.zarr", PLAN)
    with pytest.raises(InputError, match="no store here"):
        open_store(bucket.url("sweeps/store"))
    assert bucket.contents(bucket.url("sweeps")) == before


def test_damaged_objects_are_mended(bucket):
    store = bucket.url()
    whole = run(store, PLAN)
    before = {name: tag for name, tag in bucket.contents(store).items() if "commits/" not in name}
    for name in before:
        if name.startswith(("truth/data/", "frames/")):
            bucket.put(f"{store}/{name}", b"rot")
    xr.testing.assert_identical(open_store(store), whole)
    run(store, PLAN)
    assert bucket.contents(store).items() >= before.items()


def test_the_lock_names_a_live_holder_lapses_and_fences(bucket, monkeypatch):
    import psutil

    store = bucket.url()
    with holder(store, 4.0, "node17") as process:
        with pytest.raises(InputError, match=f"locked: process {process.pid} of .* on node17"):
            run(store, PLAN)
        psutil.Process(process.pid).suspend()
        monkeypatch.setattr(lease, "LEASE", 2.0)
        finished = run(store, PLAN)
        psutil.Process(process.pid).resume()
        assert "lost its lock" in process.communicate("go on\n")[0]
    xr.testing.assert_identical(open_store(store), finished)
    assert_true_counts(finished, PLAN)


def test_a_holder_overtaken_at_any_step_is_not_believed(bucket, backend_type, monkeypatch):
    steps = list(
        overtake_at_every_step(monkeypatch, backend_type, lambda n: bucket.url(str(n)), bucket.contents)
    )
    assert len(steps) > 10
    for added, changed in steps:
        assert all(name.startswith(("truth/data/", "truth/spare/", "truth/commits/")) for name in added)
        # Not even the status, which has gone from done to partial and back.
        assert not changed


def test_a_reader_does_not_believe_a_commit_that_a_former_holder_made_again(
    bucket, backend_type, monkeypatch
):
    monkeypatch.setattr(lease, "LEASE", 1e6)
    store, read = bucket.url(), backend_type.read
    run(store, PLAN)
    old = {
        name: bucket.read(f"{store}/{name}") for name in bucket.contents(store) if name.startswith("truth/")
    }

    def slow_read(backend, name):
        if name.startswith("truth/commits/"):
            monkeypatch.setattr(backend_type, "read", read)
            run(store, make_plan(frames=30))
            for stale, data in old.items():
                bucket.put(f"{store}/{stale}", data)
        return read(backend, name)

    monkeypatch.setattr(backend_type, "read", slow_read)
    assert (open_store(store)["frames"] == 30).all()


class Crash(BaseException):
    pass


def test_a_crash_before_any_write_resumes(bucket, backend_type, monkeypatch, tmp_path):
    monkeypatch.setattr(lease, "LEASE", 1e6)
    undisturbed = run(tmp_path, GROWN)
    shorten_view(monkeypatch, "frames")

    def mortal(write):
        def method(backend, name, *data):
            if next(countdown) <= 0:
                raise Crash
            return write(backend, name, *data)

        return method

    for step in itertools.count():
        store, countdown = bucket.url(str(step)), itertools.count(step, -1)
        with monkeypatch.context() as patch:
            for method in ("create", "replace", "delete"):
                patch.setattr(backend_type, method, mortal(getattr(backend_type, method)))
            try:
                for plan in (PLAN, GROWN):
                    run(store, plan, step=30)
            except Crash:
                pass
            else:
                break
        xr.testing.assert_identical(run(store, GROWN, step=30), undisturbed)
    assert step > 30


def test_requests_that_are_sent_twice_do_no_harm(bucket, backend_type, monkeypatch):
    put = backend_type._put
    monkeypatch.setattr(backend_type, "_put", lambda *arguments: put(*arguments) and put(*arguments))
    assert_true_counts(run(bucket.url(), PLAN), PLAN)


def test_storage_that_ignores_conditions_is_refused(bucket, backend_type, monkeypatch):
    put = backend_type._put
    monkeypatch.setattr(backend_type, "_put", lambda backend, name, data, _: put(backend, name, data, {}))
    with pytest.raises(InputError, match="ignores conditional writes"):
        run(bucket.url(), PLAN)


def test_a_denied_write_keeps_the_last_checkpoint(bucket):
    store = bucket.url()
    denial = {
        "Effect": "Deny",
        "Principal": "*",
        "Action": "s3:PutObject",
        "Resource": f"arn:aws:s3:::{bucket.name}/*",
    }
    with Writer(store, PLAN) as writer:
        advance(writer, PLAN, PLAN.points[0], 10)
        writer.checkpoint()
        advance(writer, PLAN, PLAN.points[0], 5)
        bucket.client.put_bucket_policy(Bucket=bucket.name, Policy=json.dumps({"Statement": [denial]}))
        with pytest.raises(RunError, match="cannot write to the store"):
            writer.checkpoint()
        bucket.client.delete_bucket_policy(Bucket=bucket.name)
        assert open_store(store)["frames"].sum() == 10
        finish(writer, PLAN)
    assert_true_counts(open_store(store), PLAN)


def copy_of(bucket, store, folder):
    for name in bucket.contents(store):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(bucket.read(f"{store}/{name}"))
    return folder


def test_a_view_that_was_cut_short_does_not_open_and_returns_with_new_bytes(
    bucket, backend_type, monkeypatch, tmp_path
):
    store, replace = bucket.url(), backend_type.replace
    run(store, PLAN)
    seen = set()

    def mortal(backend, name, data):
        if name.startswith("status/"):
            raise Crash
        replace(backend, name, data)

    for generation in (1, 2):
        seen |= {item for item in bucket.contents(store).items() if not item[0].startswith("truth/")}
        with monkeypatch.context() as patch:
            patch.setattr(backend_type, "replace", mortal)
            with pytest.raises(Crash):
                run(store, make_plan(values=[10.0 + generation]))
        with pytest.raises((TypeError, ValueError), match="eccsim_view_is_being_rebuilt"):
            xr.open_zarr(copy_of(bucket, store, tmp_path / f"cut{generation}"), consolidated=False)
        run(store, PLAN)
        after = bucket.contents(store)
        assert not seen & after.items()
        assert_view_is_current(copy_of(bucket, store, tmp_path / f"whole{generation}"))
    run(store, PLAN)
    assert bucket.contents(store)["frames/c.0.0.0"] == after["frames/c.0.0.0"]


def test_a_former_holders_last_write_does_not_displace_the_new_one(
    bucket, backend_type, monkeypatch, tmp_path
):
    store, replace, landed = bucket.url(), backend_type.replace, []
    run(store, PLAN)

    def raced(backend, name, data):
        if name == "frames/c.0.0.0" and not landed:
            landed.append(bucket.put(f"{store}/{name}", b"late"))
        replace(backend, name, data)

    monkeypatch.setattr(backend_type, "replace", raced)
    run(store, GROWN)
    assert landed
    assert_view_is_current(copy_of(bucket, store, tmp_path))


@pytest.fixture
def answer_first(bucket):
    """Takes a function of a request, which gives the status and code to answer in moto's place, or None."""
    import boto3
    from botocore.awsrequest import AWSResponse

    class Body:
        def __init__(self, code):
            self.stream = lambda: [f"<Error><Code>{code}</Code><Message>no</Message></Error>".encode()]

    def install(decide):
        def before_send(request, **details):
            if answer := decide(request):
                return AWSResponse(request.url, answer[0], {}, Body(answer[1]))

        boto3.session.Session().events.register("before-send.s3", before_send)

    return install


def test_503_is_waited_out_beyond_botocores_three_attempts(bucket, answer_first, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.05)))
    refusals = []
    answer_first(lambda request: refusals.pop() if refusals else None)
    with Writer(bucket.url(), PLAN) as writer:
        finish(writer, PLAN)
        refusals += [(503, "SlowDown")] * 20
    assert not refusals
    assert_true_counts(open_store(bucket.url()), PLAN)


def test_an_outage_that_lasts_is_reported(bucket, answer_first, monkeypatch):
    monkeypatch.setattr("eccsim.store.s3.OUTAGE_SECONDS", 0.0)
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    answer_first(lambda request: request.method == "PUT" and (503, "SlowDown"))
    with pytest.raises(RunError, match=r"cannot write to the store.*SlowDown"):
        run(bucket.url(), PLAN)


def test_409_is_tried_again_and_not_taken_for_a_lost_lock(bucket, answer_first, monkeypatch):
    shorten_view(monkeypatch, "frames")
    conflicts = itertools.cycle([(409, "ConditionalRequestConflict"), None])
    answer_first(lambda request: request.method in ("PUT", "DELETE") and next(conflicts))
    run(bucket.url(), PLAN)
    assert_true_counts(run(bucket.url(), GROWN), GROWN)


def test_a_service_that_takes_only_bare_etags(bucket, answer_first, tmp_path):
    answer_first(lambda request: b'"' in request.headers.get("If-Match", b"") and (412, "PreconditionFailed"))
    run(bucket.url(), PLAN)
    assert_true_counts(run(bucket.url(), GROWN), GROWN)
    assert_view_is_current(copy_of(bucket, bucket.url(), tmp_path))
    assert len([name for name in bucket.contents(bucket.url()) if name.startswith("truth/commits/")]) == 2


def test_a_service_that_takes_no_etag_is_refused_at_the_start(bucket, answer_first):
    answer_first(lambda request: "If-Match" in request.headers and (412, "PreconditionFailed"))
    with pytest.raises(InputError, match="refuses conditional writes"):
        run(bucket.url(), PLAN)
