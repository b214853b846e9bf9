from pathlib import Path

import pandas as pd
from cvrp_flows.faults import Fault, InvalidInputError
from cvrp_flows.publish import Run, documents, keep_failure

from ..inputs import publish_small


def test_a_failed_run_has_a_report(tmp_path):
    error = InvalidInputError([Fault("demand is negative.", "Mend it.", "customers.csv", 2)])
    outcome = keep_failure(Run(tmp_path, tmp_path, "failed"), error, None, None, None)
    assert "demand is negative." in Path(outcome.report_file).read_text(encoding="utf-8")


def test_a_document_that_cannot_be_made_is_a_warning(tmp_path, monkeypatch):
    def fail(*arguments, **keywords):
        raise ValueError("no ink")

    monkeypatch.setitem(documents.EXPORTS, "routes.xlsx", fail)
    monkeypatch.setattr("cvrp_flows.report.page.render_report", fail)
    outcome = publish_small(tmp_path, "first")
    folder = Path(outcome.run_folder)
    assert (outcome.exit_code, outcome.report_file, len(pd.read_parquet(outcome.routes_file))) == (0, None, 7)
    assert [warning.split()[0] for warning in outcome.warnings] == ["routes.xlsx", "report.html"]
    assert list(pd.read_parquet(folder / "summary.parquet").warnings[0]) == outcome.warnings
    assert {file.suffix for file in folder.glob("routes.*")} == {".parquet", ".csv", ".geojson"}
