"""Prepares a map for OSRM, once for each profile."""

import hashlib
import re
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from subprocess import Popen

from ..faults import SetupError
from ..settings.options import Profile, Settings
from .file import MapFile
from .programs import Osrm
from .refusals import refusal

TRAVELLERS: dict[Profile, str] = {"car": "cars", "truck": "trucks", "bicycle": "bicycles", "foot": "walkers"}
_BASE = "map.osrm"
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
        (folder / "profile.lua").write_text(script)
        (link := folder / f"map.osm{map_file.path.suffix.removeprefix('.osm')}").symlink_to(map_file.path.absolute())
        steps = {
            "step 1 of 2: reading the roads": ("extract", "--profile", "profile.lua", link.name),
            "step 2 of 2: finding the fast ways": ("contract", _BASE),
        }
        for step, command in steps.items():
            with osrm.running(folder, *command) as process:
                printed = _followed(process, f"Preparing {what}, {step}", say)
                if code := process.wait():
                    raise _failure(map_file.path, profile, code, printed)
        link.unlink()

    return map_file.product(f"{profile}-{recipe.hexdigest()[:12]}", make, say) / _BASE


def _followed(process: "Popen[str]", doing: str, say: Callable[[str], None]) -> str:
    """All that it prints. Meanwhile this says that it is still at work."""
    say(f"{doing}.")
    began, printed = time.monotonic(), list[str]()
    reader = threading.Thread(target=printed.extend, args=[process.stdout], daemon=True)
    reader.start()
    while True:
        reader.join(_SECONDS_BETWEEN_LINES)
        if not reader.is_alive():
            return "".join(printed)
        minutes, seconds = divmod(round(time.monotonic() - began), 60)
        say(f"{doing}, {minutes}:{seconds:02} so far.")


def _failure(path: Path, profile: Profile, code: int, printed: str) -> Exception:
    if code == 128 + signal.SIGKILL or "bad_alloc" in printed:
        return refusal(path, "OSRM ran out of memory, or was killed, while preparing it.")
    if "no edges remaining" in printed.lower():
        return refusal(path, f"it has no roads for {TRAVELLERS[profile]}.")
    if re.search("PBF error|XML pars|uncompress|protozero", printed):
        return refusal(path, "it is damaged.")
    last = re.sub(r"\x1b\[\d*m|\[\d{4}-[^]]*]", "", " ".join(printed.strip().splitlines()[-2:])).strip()
    remedy = "Check that the file is whole, and that the disk of CVRP_CACHE_DIR has room."
    return SetupError(f"OSRM could not prepare {path.name} (exit code {code}: {last[-300:]}). {remedy}")
