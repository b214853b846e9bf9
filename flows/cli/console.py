"""What a command prints: its result on stdout, and everything else on stderr."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, TextIO

import click

if TYPE_CHECKING:
    from ..records.outcome import Outcome


@dataclass
class Console:
    stdout: TextIO
    stderr: TextIO
    as_json: bool
    exit_code: int = 0
    _finished: bool = False

    def say(self, line: str) -> None:
        from ..report import printable

        _write(printable(line), self.stderr)

    def finish(self, outcome: "Outcome") -> None:
        from ..report import summary_lines

        self.conclude(outcome.model_dump(mode="json"), summary_lines(outcome), outcome.exit_code)

    def conclude(self, result: object, lines: list[str], exit_code: int) -> None:
        from ..report import printable

        self.exit_code, self._finished = exit_code, True
        if self.as_json:
            _write(json.dumps(result), self.stdout)
        if lines:
            _write("\n".join(map(printable, lines)), self.stderr if self.as_json or exit_code else self.stdout)

    def fail(self, error: BaseException) -> None:
        """Trouble while cleaning up is mentioned, and does not change a result that is out already."""
        from ..records.outcome import failure_outcome

        outcome = failure_outcome(error)
        if self._finished:
            self.say(f"While closing: {' '.join(outcome.errors)}")
        else:
            self.finish(outcome)

    def refuse_usage(self, error: click.UsageError) -> None:
        if self.as_json:
            from ..records.outcome import Outcome

            self.finish(Outcome(status="invalid", errors=[error.format_message()]))
        else:
            error.show(self.stderr)
            self.exit_code = error.exit_code


def _write(text: str, stream: TextIO) -> None:
    with suppress(BrokenPipeError):
        print(text, file=stream, flush=True)
