"""How a run fared with one target of `publish_to`."""

import datetime

from pydantic import BaseModel


class Delivery(BaseModel):
    """`target` holds no secret. `delivered` are the days that this run wrote. With an `error`, more may be owed."""

    target: str
    delivered: list[datetime.date]
    error: str | None
