"""A header as its parts: the ideas that its words stand for, and its unit."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from ..units import UNITS, Unit

# The first word of each line names the idea. The phrases of the columns are made of these.
_IDEAS = """
id no nr num number code ref reference key identifier
name title label alias nom nombre
type kind category role
customer client cust account consignee recipient store shop outlet shipto kunde kunden cliente
stop location loc site place node point drop dropoff visit destination dest
order shipment job consignment task parcel package invoice
delivery deliver
ship shipping dispatch plan route scheduled
vehicle truck van lorry car
vehicles trucks vans lorries fleet
plate registration
depot warehouse hub base
lat latitude latitud breitengrad
lon longitude lng long longitud längengrad
coordinates coordinate coords coord position gps geo geolocation geometry latlon latlng latlong
x
y
date day
time times
duration
window windows tw slot timeslot timeframe
start from begin begins open opens opening earliest early ready after starts starting
end to until till close closes closing latest due deadline by before finish ends ending
arrival arrive
service unload unloading dwell handling
shift work working duty
available availability
load demand qty quantity size payload
weight wt mass
volume vol cube
capacity cap
count
max maximum limit
stops customers drops visits deliveries
distance dist
travel drive driving
cost costs rate
wage wages pay labour labor
premium surcharge extra supplement
penalty fee
overtime ot
break breaks lunch pause meal
late lateness delay tardiness
regular normal standard contract contracted
fixed daily
variable
per
requires require required requirement requirements needs need needed
skills skill capability capabilities equipment features
priority prio urgency importance
returns return
pickup pickups collection collections empties backhaul
release released
trips tours rounds
reload reloading turnaround
skip skipping unserved unassigned
courier outsource outsourcing subcontractor
is
"""
_IDEA_OF = {word: line.split()[0] for line in _IDEAS.strip().splitlines() for word in line.split()}
_PLAIN_WORDS = "of the in at for total gross est estimated requested preferred deg hh mm hhmm eur usd gbp chf"
_FILLERS = set(_PLAIN_WORDS.split())
_IDIOMS = {
    "ship_to": "shipto",
    "drop_off": "dropoff",
    "pick_up": "pickup",
    "(?:goods_)?ready_(?:at|for_(?:loading|dispatch))|goods_(?:ready|available)(?:_from)?": "release",
    "per_trip": "pertrip",
    "drop_penalty": "skip_penalty",
    "not_before|complete_after": "earliest",
    "not_after|no_later_than|complete_before|(?:tw|window)_late|late_time": "latest",
    "(?:opening|business|receiving|delivery)_hours": "window",
    "hourly|p_?h": "per_hour",
    "(?:break|pause|rest)_(?:required_|due_)?(?:after|every)": "break_threshold",
    "(?:overtime|ot)_(?:starts?_)?after": "overtime_threshold",
    "sales_order": "order",
    "(?:package|parcel)_count": "parcels",
    "(?:item|piece)_count": "items",
    "box_count": "boxes",
    "cubic_met(?:er|re)s?": "m3",
    "cubic_f(?:ee)?t|cu_ft": "ft3",
    "returns?_to_(?:depot|base|start)|round_trip": "returns",
}
_VOCABULARY = {*_IDEA_OF, *UNITS, *_FILLERS}
_LONGEST_COMPOUND = 30


class Parts(NamedTuple):
    """A word that we do not know is an idea of its own. `units` are those that the unit's word may mean."""

    words: tuple[str, ...]
    ideas: frozenset[str]
    units: tuple[Unit, ...]


def normalise(header: str) -> str:
    """`Window Start`, `window-start` and `WindowStart` all give `window_start`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    return "_".join(re.findall(r"[^\W_]+", words.casefold()))


def squeeze(name: str) -> str:
    """What is compared of a name: its letters and digits, in lower case."""
    return normalise(name).replace("_", "")


@lru_cache(maxsize=4096)
def parts_of(header: str) -> Parts:
    text = normalise(
        re.sub(r"/\s*(?=(km|mi|mile|h|hr|hour|min|minute|day)\b)", " per ", header.replace("#", " no "), flags=re.I)
    )
    for idiom, word in _IDIOMS.items():
        text = re.sub(rf"(?<![^_])(?:{idiom})(?![^_])", word, text)
    words = tuple(part for word in text.split("_") if word for part in _split_compound(word) or [word])
    # In front, min is a minimum. A letter alone may be anything.
    measured = [word for at, word in enumerate(words) if word in UNITS and (word, at) != ("min", 0) and len(text) > 1]
    # Of `hours (min)`, the last counts.
    unit = measured[-1] if measured else None
    ideas = {
        _IDEA_OF.get(word) or (UNITS[word][0].measure if word in measured else word) for word in words if word != unit
    }
    return Parts(words, frozenset(ideas - _FILLERS), tuple(UNITS.get(unit or "", ())))


def _split_compound(word: str) -> list[str] | None:
    """`servicetime` and `xcoord` are two words each."""
    if word in _VOCABULARY or len(word) > _LONGEST_COMPOUND:
        return [word]
    for size in range(len(word) - 2, 0, -1):
        head = word[:size]
        if (
            head in _VOCABULARY
            and (size > 2 or head in ("x", "y", "tw", "is"))
            and (rest := _split_compound(word[size:]))
        ):
            return [head, *rest]
    return None


def fits_phrase(parts: Parts, phrase: str, subject: str, unit: Unit | None) -> bool:
    """Whether the header has each idea of the phrase, and no other. One that ends in ? may be missing."""
    needed, allowed = _ideas_of_phrase(phrase, subject)
    return parts.ideas <= allowed and needed <= parts.ideas | ({unit.measure} if unit else set())


@cache
def _ideas_of_phrase(phrase: str, subject: str) -> tuple[frozenset[str], frozenset[str]]:
    """Those that a header needs, and those that it may have."""
    needed = frozenset(word for word in phrase.split() if not word.endswith("?"))
    return needed, frozenset([*phrase.replace("?", "").split(), *subject.split()])
