"""Runs whose orders come from a real PostgreSQL."""

import pytest
from cvrp_flows.faults import SetupError
from cvrp_flows.orchestration import stage
from cvrp_flows.orchestration.launch import outcome_of
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.orchestration.records import wait_for_records
from cvrp_flows.publish import Run, kept_plan
from cvrp_flows.publish.stored import run_in_force
from cvrp_flows.read.snapshot import take_snapshot
from cvrp_flows.records.occasion import Occasion
from cvrp_flows.remote import Address
from cvrp_flows.settings.overrides import PlanOptions
from prefect.blocks.system import Secret

from ...servers import HOST, PASSWORD, free_port
from ..inputs import DATE
from ..sources import LINES, NASTY, ORDERS, write_sources


def test_a_plan_from_a_database_outlasts_its_outage_and_shows_no_password(prefect_client, postgres, tmp_path, request):
    folder, out, options = tmp_path / "input", tmp_path / "out", PlanOptions(date=DATE, formulation="mtz")
    delays, stage.RETRY_SECONDS[:] = stage.RETRY_SECONDS[:], [0.01] * len(stage.RETRY_SECONDS)
    request.addfinalizer(lambda: stage.RETRY_SECONDS.__setitem__(slice(None), delays))

    def plan(url):
        state = plan_routes(write_sources(folder, orders=(url, ORDERS)), out, options, return_state=True)
        wait_for_records(state)
        return outcome_of(state)

    def kept(snapshot):
        outcome = kept_plan(Run(folder, out, "another"), snapshot, Occasion(), DATE)
        return outcome and outcome.kept

    for statement in LINES:
        postgres.run(statement)
    Secret(value=PASSWORD).save("erp", overwrite=True)
    with pytest.raises(SetupError, match="no Secret block named other"):
        Address.of(postgres.url.replace(PASSWORD, "${secret.other}"))
    first = plan(postgres.url.replace(PASSWORD, "${secret.erp}"))
    assert first.cost == 20 and NASTY in first.model_dump_json()
    assert kept(take_snapshot(folder, out, options)) == "unchanged"
    postgres.run("update lines set kg = kg + 1")
    assert kept(changed := take_snapshot(folder, out, options)) is None
    postgres.run("update lines set kg = kg - 1")
    assert kept(changed) == "superseded"

    down = plan(f"postgresql://me:{PASSWORD}@{HOST}:{free_port()}/erp")
    assert (down.exit_code, run_in_force(out, DATE)) == (1, first.run_id)
    kinds = ("logs", "artifacts", "flow_runs", "task_runs")
    newest = {"logs": {"sort": "TIMESTAMP_DESC"}, "artifacts": {"sort": "CREATED_DESC"}}
    order = {"sort": "EXPECTED_START_TIME_DESC"}
    told = "".join(
        prefect_client.request("POST", f"/{each}/filter", json=newest.get(each, order)).text for each in kinds
    )
    assert "The stage read will be tried again. postgresql://me@" in told and PASSWORD not in told
    assert not any(PASSWORD.encode() in file.read_bytes() for file in out.rglob("*") if file.is_file())
