"""The deliver stage: the plans in force, copied to the databases and object stores of `publish_to`."""

from .rounds import deliver_plans

__all__ = ["deliver_plans"]
