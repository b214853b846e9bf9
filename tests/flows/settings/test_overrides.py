import datetime

import pytest
from cvrp_flows.faults import InvalidInputError
from cvrp_flows.settings.options import Settings
from cvrp_flows.settings.overrides import PlanOptions, overrides_from_flags, resolve_settings


def resolve(folder, toml, **flags):
    (folder / "plan.toml").write_text(toml, encoding="utf-8")
    return resolve_settings(folder, overrides_from_flags(flags))


def test_a_flag_beats_the_file_and_the_file_beats_the_default(tmp_path):
    assert resolve(tmp_path, "seed = 3\ntime-limit = 10", seed="0") == Settings(seed=0, time_limit=10)


def test_a_flag_switches_off_what_the_file_switched_on(tmp_path):
    toml = "allow_unserved = true\niterations = 5"
    assert resolve(tmp_path, toml, allow_unserved=False, unset=["iterations"]) == Settings()


@pytest.mark.parametrize(("toml", "flag"), [('gap = "1%"', None), ("gap = 0.01", None), ("", "1 %"), ("", "0.01")])
def test_ways_to_write_a_gap(tmp_path, toml, flag):
    assert resolve(tmp_path, toml, gap=flag).solver_options().gap == 0.01


def test_an_untouched_run_form_overrides_nothing(tmp_path):
    form = {name: field["default"] for name, field in PlanOptions.model_json_schema()["properties"].items()}
    assert set(Settings.model_fields) <= set(form)
    assert resolve(tmp_path, 'fleet = "exact"\nno_bound = true', **form) == Settings(fleet="exact", no_bound=True)


@pytest.mark.parametrize("toml", ["date = 2026-12-22", 'date = "2026-12-22"', "\ufeffdate = 2026-12-22"])
def test_ways_to_write_a_date(tmp_path, toml):
    assert resolve(tmp_path, toml).date == datetime.date(2026, 12, 22)


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        ("timelimit = 5", "plan.toml: timelimit is not a setting. Did you mean time_limit?"),
        ("colour = 5", "The settings are formulation, "),
        ('time_limit = "ten"', "time_limit is 'ten'. Make it a valid number."),
        ("time_limit = nan", "finite"),
        ("gap = 1", "gap is 1. Give a share below 100%, such as 1% or 0.01."),
        ('gap = "small"', "such as 1% or 0.01"),
        ("gap = 0.01\nno_bound = true", "gap cannot be proven with the bound turned off"),
        ("seed = true", "valid integer"),
        ('fleet = "all"', "'max' or 'exact'"),
        ("[solver]\nseed = 1", "[solver] is a section"),
        ("seed 1", "line 1"),
        ("time_limit = 1\ntime-limit = 2", "two spellings"),
        ("textbook = true", "does not apply to auto"),
    ],
)
def test_a_bad_setting_is_a_fault_with_a_remedy(tmp_path, toml, words):
    with pytest.raises(InvalidInputError) as raised:
        resolve(tmp_path, toml)
    assert words in str(raised.value)


def test_every_bad_flag_is_named_at_once():
    with pytest.raises(InvalidInputError) as raised:
        overrides_from_flags({"time_limit": "0", "speed": "inf", "date": "tomorrow"})
    assert [fault.problem.split()[0] for fault in raised.value.faults] == ["--time-limit", "--date", "--speed"]
