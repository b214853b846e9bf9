from ..working_day import working_plan
from .reports import report, small_plan


def test_the_page_shows_what_time_costs(show):
    page = show(report(working_plan()))
    assert page.locator("#cost-parts b").all_inner_texts() == ["100.00", "360.00", "440.00", "10.00", "40.00"]
    assert "C Name C: 20 min late, at 12:10" in page.inner_text("#late")
    for mark in ("break", "late", "overtime"):
        assert page.locator(f"#fleet .legend .{mark}").is_visible()
        assert page.locator(f"#fleet path.{mark}").get_attribute("d")
    page.click("#choices button")
    rows = page.locator("#picked tbody tr").all_inner_texts()
    assert "Break until 10:10" in rows[2]
    assert rows[3].startswith("2")
    assert "08:00\N{EN DASH}09:00, 11:00\N{EN DASH}12:00" in rows[3]
    assert "20 min late" in rows[4]
    assert page.locator("#picked .stop").nth(1).locator("path.window").get_attribute("d").count("M") == 2
    assert "950.00 = 100.00 fixed + 360.00 for distance + 440.00 for hours" in page.inner_text("#picked .facts")


def test_a_day_without_these_rules_shows_none_of_them(show):
    page = show(report(small_plan()))
    assert not page.locator("#cost-parts, #late, .rest, .break, .late, .overtime").count()
