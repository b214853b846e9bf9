"""A link that starts a phone's navigation."""

from ..records.day import LatLon

# Neither a geo: link nor Apple's works on both Android and iPhone. This one opens the app, or else the browser.
_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&dir_action=navigate"
_MODES = {"car": "driving", "truck": "driving", "bicycle": "bicycling", "foot": "walking"}


def navigation_link(to: LatLon, profile: str | None) -> str:
    """From wherever the phone is. It holds none of the user's text."""
    mode = f"&travelmode={_MODES[profile]}" if profile in _MODES else ""
    return f"{_DIRECTIONS}&destination={to[0]:.6f}%2C{to[1]:.6f}{mode}"
