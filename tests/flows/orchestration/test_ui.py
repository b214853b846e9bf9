"""What an operator sees, in a real browser against a real server."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import pytest
from cvrp_flows.orchestration.plan import plan_routes
from cvrp_flows.orchestration.records import wait_for_records
from cvrp_flows.orchestration.server import full_server
from cvrp_flows.settings.overrides import PlanOptions
from cvrp_flows.validate import preload
from playwright.sync_api import expect
from prefect import get_client
from prefect.deployments.runner import EntrypointType
from prefect.flow_engine import run_flow

from ...browser import page_confined_to
from ..inputs import write_files

MARKUP = "</script><b>x ![](x) | `y` [z](z)"


def off_the_browsers_thread(function, *arguments):
    """Prefect would take Playwright's event loop for a sign of asynchronous code."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(copy_context().run, function, *arguments).result()


def deploy(folder, out):
    parameters = {"input_path": str(folder), "out": str(out)}
    return plan_routes.to_deployment("form", parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH).apply()


def execute(run):
    """As a runner's process does, which would first spend seconds on imports."""
    wait_for_records(run_flow(plan_routes, flow_run=run, parameters=run.parameters, return_type="state"))


def submit(page, client):
    with page.expect_response(re.compile("create_flow_run")) as answer:
        page.get_by_role("button", name="Submit").click()
    run = client.read_flow_run(answer.value.json()["id"])
    page.goto("about:blank")  # A run's page polls and draws without pause.
    off_the_browsers_thread(execute, run)
    return run


def artifact_pages(page, *keys):
    page.get_by_role("tab", name="Artifacts").click()
    return {key: page.get_by_role("link").filter(has_text=key).evaluate("link => link.href") for key in keys}


@pytest.fixture
def folder(tmp_path):
    """One customer is too heavy, so there is a plan only with allow_unserved."""
    written = write_files(
        tmp_path / "input",
        customers=f"id,x,y,demand\n007,3,4,2\n{MARKUP},6,0,99\n",
        depots="id,x,y\nhub,0,0\n",
        vehicles=f"id,capacity\n{MARKUP},5\n",
    )
    (written / "plan.toml").write_text('date = 2031-05-06\nformulation = "mtz"\ntextbook = true\n')
    return written


@pytest.fixture
def ui(browser, folder, tmp_path):
    """A page at the custom run form of a deployment, and a client of its server."""
    with full_server(None, 0, lambda: preload(folder)) as server, get_client(sync_client=True) as client:
        deployment = off_the_browsers_thread(deploy, folder, tmp_path / "out")
        with page_confined_to(browser, server.ui_url) as page:
            page.goto(f"{server.ui_url}/v2/deployments/deployment/{deployment}/run")
            yield page, client, f"{server.ui_url}/v2/runs/flow-run"
        client.delete_deployment(deployment)


def test_an_operator_starts_runs_from_the_form_and_reads_their_results(ui):
    page, client, runs = ui
    form, main = page.url, page.get_by_role("main")
    for field in PlanOptions.model_fields.values():
        expect(main).to_contain_text(field.description)

    # Untouched, the form overrides nothing: the day is plan.toml's, and the heavy customer makes the run fail.
    page.goto(f"{runs}/{submit(page, client).id}?tab=Details")
    expect(page.get_by_role("navigation", name="breadcrumb")).to_contain_text("2031-05-06")
    expect(main).to_contain_text("Failed")
    expect(main).to_contain_text(re.compile(f"(No plan exists|Invalid input).*{re.escape(MARKUP)}"))

    page.goto(form)
    option = page.get_by_text(PlanOptions.model_fields["allow_unserved"].description)
    option.locator("xpath=following::*[@role='tab'][1]").click()
    option.locator("xpath=following::*[@role='switch'][1]").click()
    page.goto(f"{runs}/{submit(page, client).id}?tab=Logs")
    expect(main).to_contain_text(re.compile(r"Depot hub is optimal after [\d.]+ s: cost 10.00"))
    page.get_by_role("tab", name="Task Runs").click()
    for stage in ("read", "validate", "travel matrix", "solve", "check", "publish", "report"):
        expect(main.get_by_role("link", name=stage, exact=True)).to_be_visible()

    shown = {
        "plan-summary": ["plan for 2031-05-06", "10.00 (proven optimal)", "with mtz", MARKUP],
        "plan-vehicles": [MARKUP, "2 of 5"],
        "plan-unserved": [MARKUP, "99"],
        "validation-checks": ["passed", "customers"],
    }
    pages, artifact = artifact_pages(page, "plan-map", *shown), page.get_by_role("tabpanel", name="Artifact")
    for key, texts in shown.items():
        page.goto(pages[key])
        for text in texts:
            expect(artifact).to_contain_text(text)
        expect(artifact.locator("b, img, a, script")).to_have_count(0)
    page.goto(pages["plan-map"])
    expect(artifact.get_by_alt_text("Map of the routes")).to_have_js_property("naturalWidth", 960)
