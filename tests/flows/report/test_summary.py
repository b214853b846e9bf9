from cvrp_flows.records.outcome import Outcome
from cvrp_flows.report import failure_message, summary_lines, summary_markdown


def test_the_gap_is_never_understated():
    outcome = Outcome(status="feasible", cost=100, distance=100, gap=0.00001)
    assert "no plan saves more than 0.01%" in summary_lines(outcome)[1]


def test_a_name_cannot_steer_the_terminal():
    assert summary_lines(Outcome(status="invalid", errors=["é\x1b[2J\n"]))[1].endswith("é\\x1b[2J\\n")


def test_a_name_cannot_leave_the_artifacts_code_block():
    lines = summary_markdown(Outcome(status="invalid", errors=["\n```\n<b>x</b>"])).splitlines()
    assert (lines[0], lines[-1], len(lines)) == ("````text", "````", 4)


def test_a_flood_of_faults_still_fits_prefect():
    outcome = Outcome(status="invalid", errors=["x" * 2000] * 2000)
    assert len(summary_markdown(outcome)) < 1_000_000
    assert failure_message(outcome).endswith("and 1,995 more.")
