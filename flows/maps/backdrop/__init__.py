"""The streets and the water behind a plan's routes, from its map file."""

from collections.abc import Callable
from dataclasses import replace

from ...records.plan import DayPlan
from ...settings.options import Settings
from ..file import map_of

# A change to what the store holds needs a new name.
_PRODUCT = "backdrop-1"


def with_backdrop(plan: DayPlan, settings: Settings, say: Callable[[str], None]) -> DayPlan:
    """The plan is settled by now, so any trouble here is a warning."""
    day = plan.day
    try:
        points = [place.coordinates for trip in plan.trips() for place in trip.calls if place.coordinates]
        if day.coordinates != "latlon" or not points or not (file := map_of(settings)):
            return plan
        # These need the extra `roads`.
        from .cutting import cut, frame_around
        from .store import Store, extract

        points += day.street_points
        folder = file.product(_PRODUCT, lambda draft: extract(file.path, draft, say), say)
        with Store(folder) as store:
            return replace(plan, day=replace(day, backdrop=cut(store, frame_around(points))))
    except ImportError as error:
        reason = f"{error}. Install it with: pip install '.[roads]'"
    except Exception as error:
        reason = f"They could not be read from the map file ({type(error).__name__}: {error})."
    warning = f"The maps show no streets or water behind the routes. {reason}"
    return replace(plan, day=replace(day, warnings=(*day.warnings, warning)))
