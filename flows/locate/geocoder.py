"""The geocoder that the user has named. Each question is asked once, and no faster than the service allows."""

import hashlib
import json
import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock
from geopy import exc, get_geocoder_for_service

from ..faults import Fault, InvalidInputError, ServiceError
from ..records.addresses import Address, Found
from ..records.cache import cache_folder
from ..settings.geocoder import KEY_VARIABLE, service_and_url
from .matching import find
from .parsing import question_of
from .services import SERVICES, Answers, spot_of

_TIMEOUT_SECONDS, _LONGEST_WAIT_SECONDS = 20, 60
# A service learns new addresses, so one that it did not know is asked for again in the end.
_EMPTY_ANSWER_SECONDS = 30 * 24 * 3600
_SAY_EVERY = 50
_SCHEMA = """
create table if not exists answers (question primary key, answer, asked_at);
create table if not exists turns (service primary key, asked_at);
"""
_REFUSALS = {
    exc.GeocoderAuthenticationFailure: f"it refuses the key in {KEY_VARIABLE}",
    exc.GeocoderInsufficientPrivileges: f"it refuses this client, or the key in {KEY_VARIABLE}",
    exc.GeocoderRateLimited: "it is asked too often, so lower geocoder_rate",
    exc.GeocoderQuotaExceeded: "its quota is used up",
    exc.GeocoderTimedOut: "it does not answer in time",
    exc.GeocoderUnavailable: "it cannot be reached",
}


class Geocoder:
    def __init__(self, setting: str, rate: float, say: Callable[[str], None]) -> None:
        self.name, url = service_and_url(setting)
        self._setting, self._service, self._say, self._asked = setting, SERVICES[self.name], say, 0
        # The public Nominatim allows one question a second, whatever the user would like.
        is_public_nominatim = self.name == "nominatim" and (not url or "openstreetmap.org" in url)
        self._pause = 1 / (min(rate, 1) if is_public_nominatim else rate)
        options: dict[str, Any] = {"user_agent": f"cvrp-planner/{version('cvrp-planner')}", "timeout": _TIMEOUT_SECONDS}
        if url:
            parts = urlsplit(url)
            options |= {"scheme": parts.scheme, "domain": parts.netloc + parts.path.rstrip("/").removesuffix("/search")}
        if self._service.takes_key:
            options["api_key"] = os.environ.get(KEY_VARIABLE)
        self._options, self._file = options, cache_folder() / "geocoder.sqlite"

    def find(self, address: Address) -> Found:
        """As it is written, and then without what is in front of the street and indoors, which few services skip."""
        found = Found("none")
        for question in dict.fromkeys((str(address), question_of(address))):
            spots = [spot_of(raw, (lat, lon), self._service) for raw, lat, lon in self._answers(question)]
            found = find(address, Answers(spots))
            if found.match != "none":
                break
        return found

    def _answers(self, question: str) -> list[Any]:
        key = hashlib.sha256(json.dumps([self._setting, question.casefold()]).encode()).hexdigest()
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            # The lock makes runs take turns, so that they keep to the rate together.
            with FileLock(f"{self._file}.lock"), closing(self._open()) as cache:
                fresh = "select answer from answers where question = ? and (answer != '[]' or asked_at > ?)"
                if row := cache.execute(fresh, (key, time.time() - _EMPTY_ANSWER_SECONDS)).fetchone():
                    return list(json.loads(row[0]))
                last = cache.execute("select asked_at from turns where service = ?", [self._setting]).fetchone()
                time.sleep(min(max(last[0] + self._pause - time.time(), 0), self._pause) if last else 0)
                try:
                    answers = self._ask(question)
                finally:
                    cache.execute("replace into turns values (?, ?)", (self._setting, time.time()))
                cache.execute("replace into answers values (?, ?, ?)", (key, json.dumps(answers), time.time()))
                return answers
        except sqlite3.Error as error:
            raise ServiceError(f"The geocoder's cache cannot be used: {error}. Delete {self._file}.") from None

    def _open(self) -> sqlite3.Connection:
        cache = sqlite3.connect(self._file, isolation_level=None)
        cache.executescript(_SCHEMA)
        return cache

    def _ask(self, question: str, patient: bool = True) -> list[Any]:
        if self._service.takes_key and self.name != "pelias" and not self._options["api_key"]:
            fault = Fault(f"The geocoder {self.name} needs a key.", f"Put it in the variable {KEY_VARIABLE}.")
            raise InvalidInputError([fault])
        if not self._asked % _SAY_EVERY:
            self._say(f"Asking the geocoder {self._setting}" + (f": {self._asked:,} so far." if self._asked else "."))
        self._asked += 1
        try:
            with get_geocoder_for_service(self.name)(**self._options) as client:
                places = client.geocode(question, exactly_one=False, **self._service.options) or ()
            answers = [(place.raw, place.latitude, place.longitude) for place in places]
            for raw, *_ in answers:
                self._service.fields(raw)
            return answers
        except (exc.GeopyError, LookupError, TypeError, AttributeError, ValueError) as error:
            wait = getattr(error, "retry_after", None)
            if patient and wait is not None and wait <= _LONGEST_WAIT_SECONDS:
                time.sleep(max(wait, self._pause))
                return self._ask(question, patient=False)
            # Not the error's own words, which may quote the URL with its key.
            cause = _REFUSALS.get(type(error), f"it does not answer like a {self.name} server")
        raise ServiceError(
            f"The geocoder {self._setting} cannot be used: {cause}. Run again later. Its answers so far are kept."
        )
