"""An operator's switches, on a real server. The service is stepped by hand, and its runner is not started."""

from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import pytest
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.read.snapshot import input_signature
from cvrp_flows.serve.deployment import deployment_of
from cvrp_flows.serve.job import Job
from cvrp_flows.serve.memory import Memory
from cvrp_flows.serve.runs import Runs
from cvrp_flows.serve.service import Service
from prefect.flow_engine import run_flow
from prefect.states import Completed, Running

from ..inputs import write_files

NOTICES = {"deployment": "deployment is paused", "schedule": "schedule is inactive", "trigger": "trigger is disabled"}


class Operator:
    def __init__(self, client, job):
        self.client, self.job, self.said = client, job, []
        self.id = deployment_of(job).apply()

    def start(self):
        self.said.clear()
        service = Service(self.client, self.job, self.said.append)
        service.prepare()
        return service

    def heard(self, words):
        return any(words in line for line in self.said)

    def _parts(self):
        [trigger] = self.client.read_resource_related_automations(f"prefect.deployment.{self.id}")
        deployment = self.client.read_deployment(self.id)
        return deployment, deployment.schedules[0], trigger

    def switch(self, part, on):
        _, schedule, trigger = self._parts()
        if part == "deployment":
            (self.client.resume_deployment if on else self.client.pause_deployment)(self.id)
        elif part == "schedule":
            self.client.update_deployment_schedule(self.id, schedule.id, active=on)
        else:
            (self.client.resume_automation if on else self.client.pause_automation)(trigger.id)

    def switched_off(self):
        deployment, schedule, trigger = self._parts()
        states = not deployment.paused, schedule.active, trigger.enabled
        return [part for part, on in zip(NOTICES, states, strict=True) if not on]

    def ask(self, trigger):
        return self.client.create_flow_run_from_deployment(self.id, parameters={"trigger": trigger})

    def record_a_plan(self):
        run = self.ask("data")
        for state in (Running(), Completed()):
            self.client.set_flow_run_state(run.id, state, force=True)

    def run(self, trigger):
        run = self.ask(trigger)
        return run_flow(plan_routes, flow_run=run, parameters=run.parameters, return_type="state")


@pytest.fixture
def job(two_depots, tmp_path):
    """It was last served a week ago."""
    job = Job(input_path=two_depots, out=tmp_path / "out", options={}, cron="0 22 * * *", timezone="UTC")
    Memory.recall(job, input_signature(job.input_path, job.out), datetime.now(UTC) - timedelta(days=7))
    return job


@pytest.fixture
def operator(prefect_client, job):
    return Operator(prefect_client, job)


@pytest.mark.parametrize("part", NOTICES)
def test_a_restart_keeps_a_switch_and_says_so(operator, prefect_client, job, part):
    operator.switch(part, on=False)
    operator.start()
    assert operator.switched_off() == [part]
    assert [each for each, notice in NOTICES.items() if operator.heard(notice)] == [part]
    scheduled = part == "trigger"
    assert operator.heard("Next run") == operator.heard("missed run") == scheduled
    assert any(Runs(prefect_client, job).read()) == scheduled
    assert operator.heard("not planned yet") == (part == "schedule")


def test_a_night_in_a_pause_is_not_made_up(operator):
    operator.switch("deployment", on=False)
    operator.start()
    operator.switch("deployment", on=True)
    operator.start()
    assert (operator.switched_off(), operator.heard("Next run"), operator.heard("missed run")) == ([], True, False)


@pytest.mark.parametrize(("part", "changed"), [("deployment", True), ("trigger", True), ("deployment", False)])
def test_a_change_during_a_pause_is_announced_on_resuming(operator, prefect_client, job, monkeypatch, part, changed):
    def events_after_a_look():
        service.follow_switches()
        service.look()
        return sum(call.args[1] == "/events" for call in sent.call_args_list)

    operator.record_a_plan()
    service = operator.start()
    monkeypatch.setattr(prefect_client, "request", sent := Mock(wraps=prefect_client.request))
    operator.switch(part, on=False)
    if changed:
        write_files(job.input_path, customers="id,x,y,demand\n007,3,4,2\n")
    assert events_after_a_look() == 0
    assert operator.heard(NOTICES[part])
    operator.switch(part, on=True)
    assert events_after_a_look() == changed
    assert operator.said[-1].startswith("Next run")


def test_a_paused_deployment_skips_an_event_and_owes_it_a_run(operator, job):
    operator.record_a_plan()
    operator.switch("deployment", on=False)
    service = operator.start()
    assert operator.run("data").name == "Skipped"
    assert not (job.out / "routes").exists()
    assert operator.run("manual").result().cost == 30
    operator.switch("deployment", on=True)
    service.follow_switches()
    assert operator.heard("not planned yet")
