"""Great Expectations in a process of its own."""

import os
import subprocess
import sys

import pytest
from cvrp_flows.validate import helper

SCRIPT = """
import pathlib, sys
from cvrp_flows import faults, read, validate
from cvrp_flows.settings.options import Settings
path = pathlib.Path(sys.argv[1])
with validate.preloading(path):
    try:
        validate.validate_input(read.read_input(path, Settings()), Settings())
    except faults.InvalidInputError as error:
        print([(fault.file, fault.row, fault.column) for fault in error.faults], "great_expectations" in sys.modules)
"""


def test_the_helper_finds_the_faults_and_the_command_imports_nothing(tmp_path):
    (tmp_path / "customers.csv").write_text("id,x,y,demand\nA,1,1,1\nB,2,2,-1\n")
    (tmp_path / "depots.csv").write_text("id,x,y\nD,0,0\n")
    (tmp_path / "vehicles.csv").write_text("id,capacity\nvan,5\n")
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, tmp_path], text=True)
    assert printed.strip() == "[('customers.csv', 3, 'demand')] False"


def test_what_fails_in_the_helper_is_done_here_and_the_helper_is_gone():
    with helper.helping(os.getpid):
        elsewhere = helper.call(os.getpid)
        assert elsewhere != os.getpid()
        with pytest.raises(ValueError, match="seven"):
            helper.call(int, "seven")
        assert helper.call(os.getpid) == os.getpid()
        with pytest.raises(ProcessLookupError):
            os.kill(elsewhere, 0)
