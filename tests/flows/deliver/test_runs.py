"""The setting `publish_to`, and what a run says of its targets."""

import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.publish.stored import read_table
from cvrp_flows.publish.webhook import events_of
from cvrp_flows.read import read_input
from cvrp_flows.records.delivery import Delivery
from cvrp_flows.records.outcome import Outcome, UnservedCustomer
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions, overrides_from_flags, resolve_settings, target_urls
from prefect.client.schemas.filters import ArtifactFilter, LogFilter

from ...servers import HOST, PASSWORD
from ..inputs import DATE, write_files

AT = f"{HOST}:1/erp"


@pytest.mark.parametrize(
    "url",
    [f"postgresql://me:{PASSWORD}@{AT}", f"postgresql://{AT}?password={PASSWORD}", f"s3://key:{PASSWORD}@b", PASSWORD],
)
def test_a_flag_with_a_secret_is_refused_and_not_quoted(url):
    with pytest.raises(InvalidInputError, match="--publish-to is of no use") as refused:
        overrides_from_flags({"publish_to": (url,)})
    with pytest.raises(ValueError, match="publish_to") as in_python:
        PlanOptions(publish_to=[url])
    assert PASSWORD not in f"{refused.value} {in_python.value}"


def test_where_the_targets_come_from(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.toml").write_text('publish_to = "s3://plans"')
    kept = f"postgresql://me:${{PASSWORD}}@{AT}"
    for flags, expected in [
        ({"publish_to": ()}, ("s3://plans",)),
        ({"unset": ("publish_to",)}, ()),
        ({"publish_to": ("sqlite:///a.db", kept, "${ALL}")}, (f"sqlite:///{tmp_path}/a.db", kept, "${ALL}")),
    ]:
        options = overrides_from_flags(flags)
        served = PlanOptions.model_validate(options.model_dump(mode="json", exclude_defaults=True))
        assert resolve_settings(tmp_path, options).publish_to == target_urls(tmp_path, served) == expected


def test_a_sqlite_target_in_the_input_folder_is_no_stray_file(two_depots):
    (two_depots / "plans.db").touch()
    assert "plans.db is ignored" in str(read_input(two_depots, Settings()).warnings)
    assert "plans.db" not in str(read_input(two_depots, Settings(publish_to="sqlite:///plans.db")).warnings)


def test_a_failed_delivery_hides_no_other_event():
    failed = Delivery(target="s3://plans", delivered=[], error="It is down.")
    outcome = Outcome(
        status="feasible", unserved=[UnservedCustomer(customer_id="A", reason="Far.")], deliveries=[failed]
    )
    assert events_of(outcome) == ["unserved", "undelivered"]


def test_what_is_owed_goes_out_with_any_later_run(cvrp, prefect_client, two_depots, out, postgres, sqlite, webhook):
    def run(*command):
        return cvrp(*command, "--out", out, "--date", DATE, "--json")

    def let_in(allowed):
        type(postgres)(postgres.port, "postgres").run(f"alter database {postgres.name} allow_connections {allowed}")

    def deliveries(result):
        return [(each["delivered"], bool(each["error"])) for each in result.json["deliveries"]]

    settings = two_depots / "plan.toml"
    settings.write_text(f'webhook = "{webhook.url}"\npublish_to = ["{postgres.url}"]')
    let_in(False)
    first = run("plan", two_depots)
    assert (first.exit_code, deliveries(first)) == (0, [([], True)])
    [message] = webhook.messages
    assert message["event"] == "undelivered" and f"Owed      {postgres.url_without_password}" in message["text"]

    of_run = {"flow_run_id": {"any_": [message["flow_run_id"]]}}
    artifacts = prefect_client.read_artifacts(artifact_filter=ArtifactFilter(**of_run))
    assert any("delivery to a target failed" in str(artifact.data) for artifact in artifacts)
    logs = prefect_client.read_logs(LogFilter(**of_run))
    assert any("Delivering to" in log.message for log in logs)
    files = [
        read_table(file).to_pylist() if file.suffix == ".parquet" else file.read_bytes()
        for file in out.rglob("*.*")
        if file.is_file()
    ]
    assert PASSWORD not in str(
        [first, message, artifacts, logs, files, prefect_client.read_flow_run(message["flow_run_id"])]
    )

    let_in(True)
    settings.write_text(f'webhook = "{webhook.url}"\npublish_to = ["{postgres.url}", "{sqlite.url}"]')
    second = run("plan", two_depots)
    assert (second.json["kept"], deliveries(second)) == ("unchanged", [([str(DATE)], False)] * 2)

    edited = run("publish", two_depots, f"{first.json['run_folder']}/routes.xlsx")
    assert postgres.run("select run_id, edited from cvrp_runs") == [(edited.json["run_id"], True)]
    assert len(webhook.messages) == 1

    postgres.run("delete from cvrp_runs")
    write_files(two_depots, customers="id,x,y,demand\n007,3,4,-2\n")
    failed = run("plan", two_depots)
    assert (failed.exit_code, deliveries(failed)) == (2, [([str(DATE)], False), ([], False)])
    assert postgres.run("select count(*) from cvrp_routes") == [(6,)]
