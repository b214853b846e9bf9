"""What the report leaves out of a large plan. The limits are lowered, so that a small plan is large."""

from cvrp_flows.records.changes import Change, Replanning
from cvrp_flows.report.page import document

from .reports import along_a_line, report, small_plan

AWKWARD = "</script><b id=made>"


def test_without_sheets_the_page_says_where_they_are_and_still_finds_a_customer(show, monkeypatch):
    monkeypatch.setattr(document, "MOST_STOPS_WITH_SHEETS", 3)
    assert b'id="brief"' not in report(along_a_line(3))
    page = show(report(along_a_line(4, text=AWKWARD)))
    assert "routes.xlsx" in page.inner_text("#brief")
    assert page.locator("[data-print], .timeline, #made").count() == 0
    page.fill("#search", f"{AWKWARD}3")
    page.press("#search", "Enter")
    assert page.inner_text("#picked [aria-current] .who") == f"{AWKWARD}3 {AWKWARD}Bakery on the corner"
    assert page.inner_text("#picked [aria-current] td:last-child").strip() == "00:03"
    assert page.locator(".pin").all_inner_texts() == ["1", "2", "3", "4"]


def test_a_long_list_is_cut_and_says_where_the_rest_is():
    changes = [Change(customer_id=f"C{n}", change="added") for n in range(document.MOST_LISTED + 1)]
    terms = Replanning(previous_run_id="r", locked=[], move_cost=0, move_charge=0, added=5001, dropped=0, moved=0)
    page = report(small_plan(), changes=changes, replanning=terms).decode()
    assert "<b>C4999</b>" in page and "<b>C5000</b>" not in page
    assert "These are the first 5,000 of 5,001. changes.parquet has them all." in page
