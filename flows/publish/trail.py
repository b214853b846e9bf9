"""How far a run has come. Its folder and its report are made from this, however it ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..faults import Check, Fault
from ..read.snapshot import Snapshot
from ..records.day import Day
from ..records.outcome import Outcome, PlanFigures
from ..records.plan import DayPlan
from ..records.valid import ValidInput
from ..settings.options import Settings
from ..travel import without_credentials
from .run import Run, findings, keep_failure


@dataclass(repr=False)
class Trail:
    """`plan` is the run's new plan, and `before` the one that it is compared with."""

    run: Run
    snapshot: Snapshot | None = None
    valid: ValidInput | None = None
    day: Day | None = None
    plan: DayPlan | None = None
    before: PlanFigures | None = None
    error: Exception | None = None

    def has_read(self, snapshot: Snapshot) -> Snapshot:
        self.snapshot = snapshot
        self.run = replace(self.run, input_digest=snapshot.digest, input_read_at=snapshot.read_at)
        return snapshot

    @property
    def settings(self) -> Settings | None:
        """As they may be stored."""
        return without_credentials(self.snapshot.settings) if self.snapshot else None

    @property
    def findings(self) -> tuple[Sequence[Check], Sequence[Fault]]:
        return findings(self.valid, self.error)

    def fail(self, error: Exception) -> Outcome:
        self.error = error
        raw = self.snapshot.raw if self.snapshot else None
        return keep_failure(self.run, error, self.settings, self.valid, self.day, raw)
