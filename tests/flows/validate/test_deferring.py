import subprocess
import sys

SCRIPT = """
import sys
from cvrp_flows.validate import engine
gx = engine.load()
assert not {"scipy.stats", "altair"} & set(sys.modules)
assert gx.expectations.core.expect_column_kl_divergence_to_be_less_than.stats.entropy([1, 1], base=2) == 1
import scipy.stats
assert scipy.stats.__file__
"""


def test_statistics_are_imported_only_once_they_are_used():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True)
