"""What the library raises on purpose."""


class InvalidProblemError(ValueError):
    """The data or the options make no sense. `faults` holds every reason."""

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


class ModelRefusedError(ValueError):
    """The selected formulation is too large for this problem, or cannot express one of its rules."""

    def __init__(self, *args: object, lacks_rule: bool = False) -> None:
        super().__init__(*args)
        self.lacks_rule = lacks_rule
