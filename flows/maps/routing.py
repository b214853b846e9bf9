"""Prepares a map for OSRM, once for each profile."""

import hashlib
import re
import signal
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..faults import ServiceError
from ..settings.options import Profile, Settings
from .file import MapFile
from .programs import Osrm
from .refusals import refusal

TRAVELLERS: dict[Profile, str] = {"car": "cars", "truck": "trucks", "bicycle": "bicycles", "foot": "walkers"}
_SECONDS_BETWEEN_LINES = 15.0
_TRUCK = """
local car = require('car')
local function setup()
  local profile = car.setup()
  profile.vehicle_height, profile.vehicle_width, profile.vehicle_weight = {height}, {width}, {kilograms}
  if profile.vehicle_weight > 3500 then
    profile.vehicle_max_speed = 90
    table.insert(profile.access_tags_hierarchy, 1, 'hgv')
    table.insert(profile.restrictions, 1, 'hgv')
  end
  return profile
end
return {{
  setup = setup, process_way = car.process_way, process_node = car.process_node, process_turn = car.process_turn
}}
"""


def prepared(map_file: MapFile, profile: Profile, settings: Settings, osrm: Osrm, say: Callable[[str], None]) -> Path:
    """What osrm-routed is started on."""
    height, width, tonnes = settings.truck_size
    truck = _TRUCK.format(height=height, width=width, kilograms=round(tonnes * 1000))
    script = truck if profile == "truck" else f"return require('{profile}')"
    recipe = hashlib.sha256(f"{osrm.version()}{script}".encode())
    for rules in sorted(osrm.profiles.rglob("*.lua")):
        recipe.update(rules.read_bytes())

    def make(folder: Path) -> None:
        what = f"{map_file.path.name} for {TRAVELLERS[profile]}"
        say(f"Preparing {what}. This is done once, and kept for later runs.")
        (rules := folder / "profile.lua").write_text(script)
        step, base = partial(_run, osrm, map_file, profile), folder / "map.osrm"
        reading = f"Preparing {what}, step 1 of 2: reading the roads"
        step(reading, say, "extract", "--profile", rules, "--output", base, map_file.path.absolute())
        step(f"Preparing {what}, step 2 of 2: finding the fast ways", say, "contract", base)

    return map_file.product(f"{profile}-{recipe.hexdigest()[:12]}", make, say) / "map.osrm"


def _run(
    osrm: Osrm, map_file: MapFile, profile: Profile, doing: str, say: Callable[[str], None], *command: str | Path
) -> None:
    say(f"{doing}.")
    began, printed = time.monotonic(), list[str]()
    with osrm.running(str(command[0]), *command[1:]) as process:
        reader = threading.Thread(target=printed.extend, args=[process.stdout], daemon=True)
        reader.start()
        while reader.join(_SECONDS_BETWEEN_LINES) or reader.is_alive():
            minutes, seconds = divmod(round(time.monotonic() - began), 60)
            say(f"{doing}, {minutes}:{seconds:02} so far.")
        code = process.wait()
    if code:
        raise _failure(map_file.path, profile, code, "".join(printed))


def _failure(path: Path, profile: Profile, code: int, printed: str) -> Exception:
    if code == 128 + signal.SIGKILL or "bad_alloc" in printed:
        return refusal(path, "OSRM ran out of memory, or was killed, while preparing it.")
    if "no edges remaining" in printed.lower():
        return refusal(path, f"it has no roads for {TRAVELLERS[profile]}.")
    if re.search("PBF error|XML pars|uncompress|protozero", printed):
        return refusal(path, "it is damaged.")
    last = re.sub(r"\x1b\[\d*m|\[\d{4}-[^]]*]", "", " ".join(printed.strip().splitlines()[-2:])).strip()
    remedy = "Check that the file is whole, and that the disk of CVRP_CACHE_DIR has room."
    return ServiceError(f"OSRM could not prepare {path.name} (exit code {code}: {last[-300:]}). {remedy}")
