"""Our workbook, edited as a dispatcher would. It begins as van-1: A B C, van-2: D E and truck: F."""

import shutil

import openpyxl
import pytest
from cvrp_flows.audit import Source, audit_plan, read_edited_plan, read_plan
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.intake import load_day
from cvrp_flows.publish import Run, edited_plan, publish_plan
from cvrp_flows.settings.options import Settings

from ..export.plans import AWKWARD, publish_named
from ..inputs import DATE, move_row, row_of, write_files

SETTINGS = Settings(date=DATE)
WRITTEN = {"van-1": "ABC", "van-2": "DE", "truck": "F"}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("day")
    write_files(
        folder / "input",
        customers="id,x,y,demand\n" + "".join(f"{name},{x},1,1\n" for x, name in enumerate("ABCDEF")),
        depots="id,x,y\nW,0,0\nE1,9,0\n",
        vehicles="id,capacity,count,depot_id\nvan,9,3,W\ntruck,9,,E1\nbike,9,,E1\n",
    )
    rows = "".join(f"{vehicle},{name}\n" for vehicle, names in WRITTEN.items() for name in names)
    write_files(folder, plan="vehicle_id,customer_id\n" + rows)
    valid, day = load_day(folder / "input", SETTINGS, print)
    source, run = Source(valid, SETTINGS), Run(folder / "input", folder / "out", "0000c0de")
    publish_plan(run, edited_plan(day, read_plan(folder / "plan.csv"), source, run.out), valid, SETTINGS)
    return day, source, run.folder


@pytest.fixture
def book(published):
    return openpyxl.load_workbook(published[2] / "routes.xlsx")


@pytest.fixture
def read(published, book, tmp_path):
    def call():
        book.save(file := tmp_path / "routes.xlsx")
        assert read_edited_plan(file, None, SETTINGS).date == DATE
        audit = audit_plan(published[0], file, published[1])
        assert audit.violations == ()
        return {route.vehicle_id: "".join(route.customers) for route in audit.routes}, " ".join(audit.warnings)

    return call


def retype(sheet, customer, column, value):
    sheet.cell(row_of(sheet, customer), column, value)


def test_an_untouched_workbook_reads_as_written_and_says_how_to_edit_it(book, read):
    assert read() == (WRITTEN, "")
    assert "cvrp publish" in book["overview"]["A3"].value
    assert all("cvrp publish" in book[name].data_validations.dataValidation[0].prompt for name in ("van-1", "routes"))


@pytest.mark.parametrize("on_routes", [True, False])
@pytest.mark.parametrize(
    ("customer", "to", "before", "changed"),
    [
        ("C", "van-1", "A", {"van-1": "CAB"}),
        ("A", "van-2", "E", {"van-1": "BC", "van-2": "DAE"}),
        ("C", "truck", "F", {"van-1": "AB", "truck": "CF"}),
    ],
)
def test_a_row_that_was_cut_and_pasted_goes_where_it_stands(book, read, on_routes, customer, to, before, changed):
    move_row(book["routes" if on_routes else "van-1"], customer, book["routes" if on_routes else to], before)
    assert read() == (WRITTEN | changed, "")


@pytest.mark.parametrize(("sheet", "column"), [("routes", 3), ("van-1", 1)])
@pytest.mark.parametrize(
    ("numbers", "order"),
    [({"C": 1}, "CAB"), ({"A": 2}, "BAC"), ({"A": 2.5}, "BAC"), ({"A": 3, "C": 1}, "CBA"), ({"A": 9}, "BCA")],
)
def test_a_retyped_number_is_the_new_place(book, read, sheet, column, numbers, order):
    for customer, number in numbers.items():
        retype(book[sheet], customer, column, number)
    assert read() == (WRITTEN | {"van-1": order}, "")


def test_a_retyped_vehicle_may_keep_its_number_and_its_depot(book, read):
    for customer, vehicle in {"A": "bike", "B": "van-2", "C": "truck"}.items():
        retype(book["routes"], customer, 2, vehicle)
    routes, warnings = read()
    assert routes == {"van-2": "DBE", "truck": "FC", "bike": "A"}
    assert "routes.xlsx[routes] row 4: B is now stop 2 of van-2" in warnings


def test_ids_typed_over_each_other_swap_the_stops(book, read):
    book["van-1"]["B7"], book["van-2"]["B8"] = "E", "A"
    assert read() == (WRITTEN | {"van-1": "EBC", "van-2": "DA"}, "")


def test_sorting_the_table_is_no_edit(book, read):
    rows = sorted(book["routes"].iter_rows(min_row=2, values_only=True), key=lambda row: row[4] or "", reverse=True)
    book["routes"].delete_rows(2, len(rows))
    for row in rows:
        book["routes"].append(row)
    assert read() == (WRITTEN, "")


def test_a_sheet_goes_to_another_vehicle_only_if_both_its_names_say_so(book, read):
    book["van-2"].title = "van-3"
    with pytest.raises(InvalidInputError, match="cell A1 names the vehicle 'van-2'"):
        read()
    book["van-3"]["A1"] = "van-3"
    assert read()[0] == {"van-1": "ABC", "van-3": "DE", "truck": "F"}


def test_edits_on_both_sides_must_agree_or_one_side_must_go(book, read):
    move_row(book["van-1"], "A", book["van-2"], "D")
    retype(book["routes"], "C", 3, 0.5)
    with pytest.raises(InvalidInputError, match="differ for van-1, van-2, and both were edited"):
        read()
    del book["routes"]
    with pytest.raises(InvalidInputError, match="number them 1, 2, 3"):
        read()
    retype(book["van-2"], "A", 1, 0.5)
    assert read()[0] == WRITTEN | {"van-1": "BC", "van-2": "ADE"}


def test_a_workbook_without_its_fingerprint_is_checked_but_not_published_if_its_sides_differ(book, read, tmp_path):
    book.custom_doc_props.props.clear()
    assert read() == (WRITTEN, "")
    retype(book["routes"], "C", 3, 0.5)
    with pytest.raises(InvalidInputError, match="does not show which was edited"):
        read()
    assert read_plan(tmp_path / "routes.xlsx").routes[0].stops == (None, "C", "A", "B", None)


def test_rows_and_numbers_that_contradict_each_other_are_refused(book, read):
    move_row(book["van-1"], "C", book["van-1"], "A")
    retype(book["van-1"], "B", 1, 0)
    with pytest.raises(InvalidInputError, match=r"\[van-1\] row 9 \(B\): the rows of van-1 are in one order"):
        read()


def test_a_row_below_the_last_route_is_refused(book, read):
    sheet = book["routes"]
    sheet.append([cell.value for cell in sheet[3]])
    sheet.delete_rows(3)
    with pytest.raises(InvalidInputError, match=r"\(A\): this row stands outside every route"):
        read()


def test_what_is_not_read_is_named(book, read):
    book["overview"]["A5"] = "van-3"
    book["van-1"].cell(7, book["van-1"].max_column, "Ring twice")
    routes, warnings = read()
    assert routes == WRITTEN
    assert "overview were changed" in warnings
    assert "row 7: the note is not copied" in warnings


def test_a_run_folder_does_not_hide_its_edited_workbook(published, book, tmp_path):
    folder = shutil.copytree(published[2], tmp_path / "run")
    assert len(read_edited_plan(folder, None, SETTINGS).routes) == 3
    retype(book["van-1"], "C", 1, 1)
    book.save(folder / "routes.xlsx")
    with pytest.raises(InvalidInputError, match=r"routes\.xlsx in this folder was edited"):
        read_edited_plan(folder, None, SETTINGS)


def test_a_moved_row_of_the_csv_file_is_not_passed_over_in_silence(published, tmp_path):
    lines = (published[2] / "routes.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    lines.insert(7, lines.pop(2))
    (tmp_path / "routes.csv").write_text("".join(lines), encoding="utf-8")
    warnings = " ".join(read_plan(tmp_path / "routes.csv").warnings)
    assert "A stands among the stops of van-2, and goes to van-1" in warnings
    assert "the rows of van-1 are not in the order of their sequence" in warnings


def test_awkward_ids_do_not_look_like_edits(tmp_path):
    plan = read_edited_plan(publish_named(tmp_path, AWKWARD) / "routes.xlsx", None, SETTINGS)
    assert (len(plan.routes), plan.warnings) == (len(AWKWARD), ())
