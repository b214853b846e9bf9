import os
import sys
import time

import pytest
from cvrp_flows.faults import ServiceError
from cvrp_flows.read import snapshot
from cvrp_flows.read.snapshot import input_signature, is_input_file, take_snapshot
from cvrp_flows.settings.overrides import PlanOptions


def take(folder):
    return take_snapshot(folder, folder / "out", PlanOptions())


@pytest.mark.parametrize("name", ["orders.csv", "Customers.CSV", "plan.toml", "orders.parquet/part-0.parquet"])
def test_what_a_run_reads_is_input(tmp_path, name):
    assert is_input_file(tmp_path / name, tmp_path, tmp_path / "out")


@pytest.mark.parametrize("out", ["out", "."])
@pytest.mark.parametrize(
    "name",
    [
        *("~$orders.xlsx", ".~lock.orders.csv#", ".orders.csv.swp", "orders.csv~", "orders.tmp", "orders.csv.part"),
        *("serve.log", "../orders.csv", "orders/2025.csv", "out/runs/a/vehicles.parquet", "runs/a/vehicles.parquet"),
    ],
)
def test_nothing_else_is(tmp_path, name, out):
    assert not is_input_file(tmp_path / name, tmp_path, tmp_path / out)


def test_a_single_file_is_its_own_input(tmp_path):
    assert is_input_file(tmp_path / "a.vrp", tmp_path / "a.vrp", tmp_path)
    assert not is_input_file(tmp_path / "orders.csv", tmp_path / "a.vrp", tmp_path)


def test_the_signature_follows_the_files_and_the_digest_their_content(two_depots):
    signature, digest = input_signature(two_depots, two_depots / "out"), take(two_depots).digest
    (two_depots / "~$customers.csv").touch()
    assert input_signature(two_depots, two_depots / "out") == signature
    os.utime(two_depots / "customers.csv", (time.time() + 3600,) * 2)
    assert input_signature(two_depots, two_depots / "out") != signature
    assert take(two_depots).digest == digest


def test_an_input_that_changes_during_the_read_is_read_again(two_depots, monkeypatch):
    read = snapshot.read_input

    def read_while_written(*arguments):
        monkeypatch.setattr(snapshot, "read_input", read)
        raw = read(*arguments)
        (two_depots / "plan.toml").write_text("seed = 7")
        (two_depots / "customers.csv").write_text("id,x,y\nnew,1,1\n")
        return raw

    monkeypatch.setattr(snapshot, "read_input", read_while_written)
    taken = take(two_depots)
    assert (taken.settings.seed, taken.raw.tables["customers"].values("id")) == (7, ["new"])


def test_only_fresh_files_are_waited_for(two_depots, monkeypatch):
    monkeypatch.setattr(snapshot, "PATIENCE_SECONDS", -1)
    time.sleep(0.06)
    assert len(take(two_depots).raw.tables) == 3
    monkeypatch.setattr(snapshot, "REST_SECONDS", 600)
    with pytest.raises(ServiceError, match="still being written"):
        take(two_depots)


@pytest.mark.skipif(sys.platform != "linux", reason="Needs /proc")
def test_a_writer_that_pauses_is_waited_for_but_not_an_open_editor(two_depots, monkeypatch):
    monkeypatch.setattr(snapshot, "PATIENCE_SECONDS", 0.3)
    with (two_depots / "customers.csv").open("a"), pytest.raises(ServiceError, match=r"customers\.csv is still"):
        take(two_depots)
    with (two_depots / "customers.csv").open("r+"):
        assert len(take(two_depots).raw.tables["customers"]) == 2
