"""A server's URL may hold a password or a key, which is for that server alone."""

from urllib.parse import urlsplit, urlunsplit

from ...settings.options import Settings


def public_address(url: str) -> str:
    """Without user, password and query."""
    parts = urlsplit(url)
    return urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], parts.path.rstrip("/"), "", ""))


def without_credentials(settings: Settings) -> Settings:
    """The settings as they may be stored."""
    if not settings.roads or settings.map_path:
        return settings
    return settings.model_copy(update={"roads": public_address(settings.roads)})
