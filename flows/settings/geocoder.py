"""The setting `geocoder`: a service's name, the URL of a Nominatim server, or a name and a URL."""

from urllib.parse import urlsplit

from pydantic_core import PydanticCustomError

GEOCODERS = ("nominatim", "photon", "banfrance", "pelias", "opencage", "google")
# Not a setting, because the settings are stored with each run and shown in Prefect.
KEY_VARIABLE = "CVRP_GEOCODER_KEY"


def service_and_url(setting: str) -> tuple[str, str]:
    name, _, url = setting.strip().partition(" ")
    return ("nominatim", setting.strip()) if "://" in name else (name.lower(), url.strip())


def checked_geocoder(setting: str) -> str:
    name, url = service_and_url(setting)
    parts = urlsplit(url)
    if parts.query or parts.fragment or "@" in parts.netloc:
        raise PydanticCustomError("geocoder", f"Give the URL alone, and put a key in the variable {KEY_VARIABLE}")
    is_url = parts.scheme in ("http", "https") and parts.hostname and " " not in url
    if name not in GEOCODERS or ((url or name == "pelias") and not is_url):
        raise PydanticCustomError(
            "geocoder",
            f"Give a Nominatim server's URL, or one of {', '.join(GEOCODERS)}. "
            "For a server of your own, which pelias needs, put its URL behind the name",
        )
    return setting.strip()
