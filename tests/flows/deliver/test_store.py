import errno
import socket

import pytest
from cvrp_flows.deliver.store import StoreTarget

from ...servers import HOST
from ..inputs import DATE
from .conftest import deliver, delivered, publish, run_seen


def test_a_store_gets_the_layout_of_the_output_folder(bucket, out):
    run_id, root = publish(out), f"{bucket.name}/a plan/ü"
    bucket.files.pipe({f"{root}/notes.txt": b"mine", f"{root}/routes/plan_date={DATE}/routes.parquet": b"cut off"})
    assert delivered(out, f"s3://{root}/") == [DATE]
    own = {f"{root}/{file.relative_to(out)}": file.read_bytes() for file in out.glob("r*/**/*") if file.is_file()}
    assert bucket.files.cat(bucket.files.find(root)) == own | {f"{root}/notes.txt": b"mine"}
    assert bucket.files.info(f"{root}/runs/{run_id}/report.html")["ContentType"] == "text/html"


@pytest.mark.parametrize("has_the_day", [False, True])
def test_a_newer_plan_that_arrives_in_mid_delivery_stays(bucket, out, tmp_path, monkeypatch, has_the_day):
    if has_the_day:
        publish(out)
        delivered(out, bucket.url)
    publish(out, 1)
    newer, put = publish(tmp_path / "other", 2), StoreTarget._put

    def overtaken(*given):
        monkeypatch.setattr(StoreTarget, "_put", put)
        delivered(tmp_path / "other", bucket.url)
        put(*given)

    monkeypatch.setattr(StoreTarget, "_put", overtaken)
    outcome = deliver(out, bucket.url)
    assert (run_seen(bucket), outcome.undelivered, len(outcome.warnings)) == (newer, [], 1)


def test_a_silent_store_is_given_up(bucket, out, monkeypatch):
    publish(out)
    monkeypatch.setattr("cvrp_flows.remote.stores.SILENCE_SECONDS", 0.2)
    with socket.create_server((HOST, 0)) as silent:
        [error] = deliver(out, f"{bucket.url}?endpoint_url=http://{HOST}:{silent.getsockname()[1]}").undelivered
    assert "does not answer: Read timeout" in error


def test_a_store_that_knows_no_conditions_gets_the_plan(bucket, out, monkeypatch):
    run_id, put = publish(out), StoreTarget._put

    def plain_put(*given, **conditions):
        if conditions:
            raise OSError(errno.ENOSYS, "NotImplemented")
        put(*given)

    monkeypatch.setattr(StoreTarget, "_put", plain_put)
    assert (delivered(out, bucket.url), run_seen(bucket)) == ([DATE], run_id)
