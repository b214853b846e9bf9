"""What one `cvrp serve` looks after."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from ..read.snapshot import input_signature
from ..settings.overrides import PlanOptions

INPUT_CHANGED = "cvrp.input.changed"


class Job(BaseModel):
    """The paths are absolute, and `options` holds the flags that were given, as JSON values."""

    model_config = ConfigDict(frozen=True)

    input_path: Path
    out: Path
    options: dict[str, Any]
    cron: str
    timezone: str

    @property
    def name(self) -> str:
        """The same for the same two paths. Other systems put it into their events, so it must never change."""
        label = re.sub(r"[^a-z0-9]+", "-", self.input_path.name.lower())[:40].strip("-") or "input"
        digest = hashlib.sha256(os.fsencode(self.input_path) + b"\0" + os.fsencode(self.out)).hexdigest()
        return f"{label}-{digest[:8]}"

    @property
    def resource_id(self) -> str:
        return f"cvrp.input.{self.name}"

    def signature(self) -> str:
        """Changes with the input and with its map."""
        roads = {name: value for name, value in self.options.items() if name in ("roads", "unset")}
        return input_signature(self.input_path, self.out, PlanOptions.model_validate(roads))

    def own_file(self, suffix: str) -> Path:
        return self.out / ".serve" / f"{self.name}{suffix}"
