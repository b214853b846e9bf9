"""How a plan differs from the one that it started from."""

from collections import Counter
from collections.abc import Collection
from itertools import zip_longest
from typing import Literal, Self

from pydantic import BaseModel

from .day import Drivers, Origin


class Change(BaseModel):
    """An added customer comes from no vehicle, and a dropped one goes to none."""

    customer_id: str
    change: Literal["added", "dropped", "moved"]
    from_depot_id: str | None = None
    from_vehicle_id: str | None = None
    to_depot_id: str | None = None
    to_vehicle_id: str | None = None

    @property
    def vehicles(self) -> str:
        """Such as `from van-1 to van-2`."""
        sides = (("from", self.from_vehicle_id, self.from_depot_id), ("to", self.to_vehicle_id, self.to_depot_id))
        depots = self.change == "moved" and self.from_depot_id != self.to_depot_id
        return " ".join(f"{word} {name}" + (f" at {depot}" if depots else "") for word, name, depot in sides if name)


class Replanning(BaseModel):
    """`move_charge` is `move_cost` for each customer who `moved` or is now unserved. It is no part of the cost."""

    previous_run_id: str
    locked: list[str]
    move_cost: float
    move_charge: float
    added: int
    dropped: int
    moved: int

    @classmethod
    def of(cls, origin: Origin, changes: list[Change], left_out: Collection[str] = ()) -> Self:
        """`left_out` are the customers for whom the solve found no place."""
        counts = Counter(change.change for change in changes)
        unplaced = sum(change.change == "dropped" and change.customer_id in left_out for change in changes)
        return cls(
            previous_run_id=origin.run_id,
            locked=list(origin.locked),
            move_cost=origin.move_cost,
            move_charge=origin.move_cost * (counts["moved"] + unplaced),
            added=counts["added"],
            dropped=counts["dropped"],
            moved=counts["moved"],
        )


def changes_between(before: Drivers, now: Drivers) -> list[Change]:
    """By kind, then by customer. Of one with several visits, each counts."""
    changes = []
    for customer in before.keys() | now.keys():
        earlier, later = (Counter(drivers.get(customer, ())) for drivers in (before, now))
        for old, new in zip_longest((earlier - later).elements(), (later - earlier).elements(), fillvalue=(None, None)):
            changes.append(
                Change(
                    customer_id=customer,
                    change="added" if old[1] is None else "moved" if new[1] is not None else "dropped",
                    from_depot_id=old[0],
                    from_vehicle_id=old[1],
                    to_depot_id=new[0],
                    to_vehicle_id=new[1],
                )
            )
    return sorted(changes, key=lambda change: (change.change, change.customer_id))
