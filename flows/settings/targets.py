"""The URLs of `publish_to`. No message here quotes one, as it may hold a password."""

from pathlib import Path

from pydantic_core import PydanticCustomError

from ..remote.address import holds_secret, is_url

_SQLITE = "sqlite:///"


def checked_targets(given: object) -> tuple[str, ...]:
    """One URL need not be in a list."""
    urls = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(url, str) and is_url(url) for url in urls):
        examples = "postgresql://user@host/name, sqlite:///plans.db or s3://bucket/path"
        raise PydanticCustomError("target", f"Give URLs such as {examples}")
    return tuple(str(url).strip() for url in urls)


def without_secrets(urls: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """For a flag or a flow's parameter."""
    if any(map(holds_secret, urls or ())):
        remedy = "Prefect would store its password or key. Write ${NAME} there, in single quotes, and set that variable"
        raise PydanticCustomError("target", remedy)
    return urls


def from_working_folder(url: str) -> str:
    path = url.removeprefix(_SQLITE)
    return url if path == url or path.startswith("${") else f"{_SQLITE}{Path(path).absolute()}"
