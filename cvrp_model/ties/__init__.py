"""Among equally cheap plans, the one that a dispatcher would drive. Nothing here raises the cost."""

from .settling import Overtime, reserved_seconds, settle_ties

__all__ = ["Overtime", "reserved_seconds", "settle_ties"]
