"""Among equally cheap plans, the one that a dispatcher would drive. Only `balance` may raise the cost."""

from .settling import Overtime, finish_plan, reserved_seconds

__all__ = ["Overtime", "finish_plan", "reserved_seconds"]
