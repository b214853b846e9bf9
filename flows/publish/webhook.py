"""Telling the operator's webhook of a run that needs attention. Its URL is a secret, and is written nowhere."""

import logging
import time
from typing import Literal

import httpx

from ..records.outcome import Outcome
from ..report import summary_lines

Event = Literal["failed", "unserved", "released", "undelivered", "crashed", "cancelled"]

RETRY_SECONDS = (1.0, 3.0)
_TIMEOUT_SECONDS = 5
_LINES_IN_TEXT = 20
# Chat services take <...> for a link or a mention.
_CHAT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def events_of(outcome: Outcome) -> list[Event]:
    """A failed delivery has a message of its own, so that it hides no other event."""
    events: list[Event] = [event] if (event := event_of(outcome)) else []
    return [*events, "undelivered"] if outcome.undelivered else events


def event_of(outcome: Outcome) -> Event | None:
    """A plan that was kept has been announced by its own run."""
    if outcome.exit_code:
        return "failed"
    if outcome.kept:
        return None
    if not all(left.skipped for left in outcome.unserved):
        return "unserved"
    return "released" if outcome.released_vehicles else None


def notify(url: str, event: Event, outcome: Outcome, flow_run_id: str) -> list[str]:
    """Returns a warning if the message was not taken, and never raises."""
    message = {
        "event": event,
        "text": "\n".join(summary_lines(outcome)[:_LINES_IN_TEXT]).translate(_CHAT_ESCAPES),
        "flow_run_id": flow_run_id,
        **outcome.model_dump(mode="json", exclude={"routes"}),
    }
    for delay in (0, *RETRY_SECONDS):
        time.sleep(delay)
        try:
            status = _post(url, message)
        except Exception as error:  # Its text may hold the URL.
            cause, passing = type(error).__name__, isinstance(error, httpx.TransportError)
        else:
            if httpx.codes.is_success(status):
                return []
            cause, passing = f"HTTP {status}", httpx.codes.is_server_error(status) or status in (408, 429)
        if not passing:
            break
    return [f"The webhook was not told of this run: {cause}. Check its URL and its service."]


def _post(url: str, message: dict[str, object]) -> int:
    def keeps_the_secret(record: logging.LogRecord) -> bool:
        return str(httpx.URL(url)) not in record.getMessage()

    logger = logging.getLogger("httpx")
    logger.addFilter(keeps_the_secret)
    try:
        with httpx.stream("POST", url, json=message, timeout=_TIMEOUT_SECONDS) as response:
            return response.status_code
    finally:
        logger.removeFilter(keeps_the_secret)
