"""Nothing else checks the names of a workbook's sheets, and Excel refuses a file with two alike."""

from cvrp_flows.export.sheet_names import sheet_names


def test_ids_that_come_out_alike_get_names_of_their_own():
    long = [f"refrigerated-truck-with-tail-lift-{number}" for number in range(11)]
    names = sheet_names(["van (2)", "van", "VAN", "Routes", *long], ["routes"])
    assert names[:5] == ["van (2)", "van", "VAN (3)", "Routes (2)", long[0][:31]]
    assert names[-3:] == [f"{long[0][:27]} (9)", f"{long[0][:26]} (10)", f"{long[0][:26]} (11)"]
