"""A URL as the user wrote it, as it may be shown, and as a driver needs it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import quote, quote_plus, unquote

from ..faults import ServiceError, SetupError
from .secrets import PLACEHOLDER, value_of

_DATABASES = ("postgresql", "postgres", "sqlite", "mysql", "mariadb", "mssql", "oracle")
_SCHEME = re.compile(r"([A-Za-z][\w+.-]*)://(.*)", re.DOTALL)
# Up to the last @, because people do not escape their passwords.
_LOGIN = re.compile(r"([^:/]*):(.*)@|([^:/?]*)@", re.DOTALL)
_UP_TO_OPTIONS = re.compile(r"([^?]*@)?[^:/?@]*(:\d+)?(/[^?]*)?(?=\?)")
_SECRET_OPTION = re.compile(r"(?<=[?&;])(\w*(?:pass|pwd|secret|token|key|sig|credential|odbc)\w*)=([^&]*)&?", re.I)


class RefusedError(SetupError):
    """The other side works, and turns down this statement or lacks this file. `reason` is in its own words."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, repr=False)
class Address:
    """`place` is the host and the path. Only `public` may be shown or stored."""

    public: str
    scheme: str
    place: str
    user: str = ""
    password: str = ""
    options: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()

    @classmethod
    def of(cls, url: str, folder: Path = Path()) -> Self:
        """Looks up the URL's secrets. The path of a SQLite file starts from `folder`."""
        whole = PLACEHOLDER.fullmatch(url.strip())
        written = value_of(whole[1]) if whole else url
        if not (parts := _split(written)):
            what = f"What {url} holds" if whole else "A source or a target"
            raise SetupError(f"{what} is not a URL. Write one such as postgresql://user@host/name or s3://bucket/path.")
        scheme, user, password, place, options = parts

        def filled(text: str) -> str:
            return text if whole else PLACEHOLDER.sub(lambda found: value_of(found[1]), text)

        options = {name: filled(unquote(value)) for name, value in options.items()}
        login = filled(unquote(user)), filled(unquote(password))
        return cls(public_url(written), scheme, filled(place), *login, options, folder)

    def __repr__(self) -> str:
        return self.public

    @property
    def is_database(self) -> bool:
        return _is_database(self.scheme)

    @property
    def sqlite_file(self) -> Path | None:
        is_sqlite = self.scheme.partition("+")[0] == "sqlite"
        return (self.folder / self.place.removeprefix("/")).absolute() if is_sqlite else None

    def scrub(self, message: object) -> str:
        """A driver's words on one line, without this address's secrets."""
        secrets = _secrets(self.scheme, self.user, self.password, self.options)
        spellings = {each for secret in secrets if secret for each in (secret, quote(secret, ""), quote_plus(secret))}
        text = str(message)
        for spelling in sorted(spellings, key=len, reverse=True):
            text = text.replace(spelling, "***")
        return " ".join(text.split()).rstrip(".")

    def down(self, reason: object) -> ServiceError:
        return ServiceError(f"{self} does not answer: {self.scrub(reason)}. Check that it runs and can be reached.")

    def shut(self, reason: object) -> SetupError:
        return SetupError(f"{self} cannot be opened: {self.scrub(reason)}. Check the URL, the login and its rights.")

    def refused(self, reason: object) -> RefusedError:
        return RefusedError(f"{self} refuses: {self.scrub(reason)}.", self.scrub(reason))

    def lacks(self, package: str, extra: str | None = None) -> SetupError:
        wanted = f"'.[{extra}]'" if extra else package
        return SetupError(f"{self} needs the driver {package}, which is not installed. Run: pip install {wanted}")


def public_url(url: str) -> str:
    """Without a password, a store's keys or a secret option. It looks nothing up, and quotes nothing that is no URL."""
    if not (parts := _split(url)):
        return url.strip() if PLACEHOLDER.fullmatch(url.strip()) else "(not a URL)"
    scheme, user, _, place, options = parts
    shown = "&".join(f"{name}={value}" for name, value in options.items() if not _is_secret(name))
    shown = re.sub(r"://[^/&]*@", "://", shown)  # An endpoint is a URL too.
    return f"{scheme}://{f'{user}@' if user and _is_database(scheme) else ''}{place}{f'?{shown}' if shown else ''}"


def is_url(text: str) -> bool:
    """Or a placeholder for a whole one."""
    return bool(_split(text) or PLACEHOLDER.fullmatch(text.strip()))


def is_sqlite_file(name: str, urls: Iterable[str]) -> bool:
    """Whether one of the URLs names that file, or SQLite keeps it beside one that they name."""
    name = re.sub(r"-(wal|shm|journal)$", "", name)
    return any(url.startswith("sqlite") and url.partition("?")[0].endswith(f"/{name}") for url in urls)


def holds_secret(url: str) -> bool:
    """Whether a password or a key is written out in it."""
    if not (parts := _split(url)):
        return False
    scheme, user, password, _, options = parts
    secrets = _secrets(scheme, user, password, options)
    secrets += [login for value in options.values() for login in re.findall(r"://[^/:]*:([^/]*)@", unquote(value))]
    return any(PLACEHOLDER.sub("", secret) for secret in secrets)


def _secrets(scheme: str, user: str, password: str, options: dict[str, str]) -> list[str]:
    """A store's user is one of its keys."""
    in_options = [value for name, value in options.items() if _is_secret(name)]
    return [password, "" if _is_database(scheme) else user, *in_options]


def _is_secret(option: str) -> bool:
    return bool(_SECRET_OPTION.search(f"?{option}="))


def _is_database(scheme: str) -> bool:
    """SQLAlchemy's other dialects are told by the driver behind a plus."""
    return scheme in _DATABASES or "+" in scheme


def _split(url: str) -> tuple[str, str, str, str, dict[str, str]] | None:
    """Scheme, user, password, place and options."""
    if not (found := _SCHEME.fullmatch(url.strip())):
        return None
    rest, user, password, secret_options = found[2], "", "", {}
    if head := _UP_TO_OPTIONS.match(rest):  # An @ in a secret option does not end a login.
        tail = rest[head.end() :]
        secret_options, rest = dict(_SECRET_OPTION.findall(tail)), head[0] + _SECRET_OPTION.sub("", tail)
    if login := _LOGIN.match(rest):
        user, password, rest = login[1] or login[3] or "", login[2] or "", rest[login.end() :]
    place, _, query = rest.partition("?")
    options = {name: value for name, _, value in (pair.partition("=") for pair in query.split("&") if pair)}
    return found[1].lower(), user, password, place, options | secret_options
