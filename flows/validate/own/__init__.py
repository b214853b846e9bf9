"""The user's own checks: ordinary Great Expectations suites, whose failures are faults like ours."""

from .judging import run_own_suites

__all__ = ["run_own_suites"]
