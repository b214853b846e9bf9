"""Which words of an address are its street, its number and its postcode. The known streets decide."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..maps.spelling import KINDS_OF_STREET, key_of_words, number_key, plain, postcode_key, words_of
from ..records.addresses import Address

Words = Sequence[str]

_PART_OF_A_HOUSE = (
    "flat|apt|apartment|app|appt|appartement|unit|suite|ste|room|floor|fl|level|etage|etg|bat|batiment|bloc|block|bldg"
    "|building|esc|escalier|porte|bureau|lot|whg|wohnung|stock|og|top|stiege|piso|planta|piano|scala|int|bus|bp|cs|box"
)
_FLOOR = "floor|fl|etage|etg|stock|og|piso|planta|piano"
_INDOORS = re.compile(
    rf"\b(?:\d{{1,2}}(?:st|nd|rd|th|er|e|eme|o|\.)|(?<=, )\d{{1,2}}|ground|first|second|third|top)\s*(?:{_FLOOR})\b\.?"
    rf"(?: (?:links|rechts|gauche|droite|left|right)\b)?"
    rf"|\b(?:{_PART_OF_A_HOUSE})(?:\.? ?(?:no\.? *|#)?\d+[a-z]?|\.? [a-z]\d*(?!['\u2019]))\b"
    r"|\b(?:rdc|rez.de.chaussee|eg|erdgeschoss|hinterhaus|basement|cedex(?: \d\d?)?)\b|(?<=\w) #\s*\w+"
)
_NUMBER_SIGN = re.compile(r"\b(?:no|nr|num|numero)\b\.?\s*(?=\d)")
_BETWEEN_PARTS = re.compile(r"[,;\n|()]|(?<!\d) - | - (?!\d{1,3}\b)")
# Those that cannot be a house number. One of four digits can.
_POSTCODE = re.compile(
    r"\b(?:(?:(?:mc|f|fr|d|de|i|it|e|es)[- ]?)?\d{5,6}(?:-\d{3,4})?|(?:a|at|b|ch|dk|l|nl)-\d{4}|\d{4}-\d{3}|\d\d-\d{3}"
    r"|[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d)\b"
)
_SUFFIXES = {"bis", "terr", "quater", "rue", *"abcdefghjklmnsw"}
_LEGAL_FORMS = {"ltd", "limited", "plc", "inc", "llc", "gmbh", "ag", "kg", "sa", "sas", "sarl", "sam", "bv", "srl"}
_LONGEST_NAME, _MOST_WORDS = 10, 60


class Parse(NamedTuple):
    """`before` and `after` are the other parts. What follows the street without a break is `attached`."""

    street: str
    number: str
    postcode: str
    before: tuple[Words, ...]
    attached: Words
    after: tuple[Words, ...]


def parts_of(text: str) -> list[Words]:
    return [words for part in _BETWEEN_PARTS.split(text) if (words := words_of(part)[:_MOST_WORDS])]


def without_indoors(text: str) -> str:
    """A flat or a floor means nothing on a map, and its number must not pass for the house's."""
    return _INDOORS.sub(",", _NUMBER_SIGN.sub(" ", plain(text)))


def parses_of(address: Address, is_street: Callable[[str], bool]) -> list[Parse]:
    """One for each street that is named. Those with a number count first: a building may be called like a street."""
    parses = list(_parses(without_indoors(address.lines), address, is_street))
    # In Rue de la Porte 5, that was no door.
    parses = parses or list(_parses(plain(address.lines), address, is_street, whole_part=True))
    return [parse for parse in parses if parse.number] or parses


def _parses(text: str, address: Address, is_street: Callable[[str], bool], whole_part: bool = False) -> Iterator[Parse]:
    postcodes = [postcode_key(each) for each in (address.postcode, *reversed(_POSTCODE.findall(text))) if each]
    parts, given = parts_of(_POSTCODE.sub(",", text)), number_key(without_indoors(address.house_number))
    for at, words in enumerate(parts):
        for start, end in _longest_streets(words, is_street):
            before, left, right, after = parts[:at], words[:start], words[end:], parts[at + 1 :]
            front, left = _number_at_end(left)
            if whole_part and left:
                continue
            # Old Kent Road is not Kent Road, and in Mill Road 12 Newtown the street is not Newtown.
            if left and (KINDS_OF_STREET & {*left[-1:]} if front else left[-1] not in _LEGAL_FORMS):
                continue
            number = front
            if not number:
                number, right = _number_at_start(right, has_postcode=bool(postcodes))
            is_closed = bool(number and not front)
            if not number and not left and before and (alone := _number_at_end(before[-1]))[0] and not alone[1]:
                number, before = alone[0], before[:-1]
            elif not number and not right and after and (alone := _number_at_start(after[0], has_postcode=False))[0]:
                number, after = (alone[0], after[1:]) if not alone[1] and len(alone[0]) < 4 else ("", after)
            if right and (is_closed or _is_short_postcode(right[0])):
                right, after = [], [right, *after]
            before = [*before, left] if left else before
            short = [word for part in after for word in (part[0], part[-1]) if _is_short_postcode(word)]
            short += [part[0] for part in before if len(part) > 1 and _is_short_postcode(part[0])]
            stray = any(word[0].isdigit() and word not in short for part in (*before, right, *after) for word in part)
            if (stray and not number and not given) or (number and given and number != given):
                continue
            if not number and any(part[-1] in KINDS_OF_STREET or part[0] in KINDS_OF_STREET for part in before):
                continue  # That is the street, and this is its village.
            postcode = next(iter([*postcodes, *map(postcode_key, short)]), "")
            rest = tuple(filter(None, ([word for word in part if word not in short] for part in after)))
            yield Parse(key_of_words(words[start:end]), number or given, postcode, tuple(before), right, rest)


def _longest_streets(words: Words, is_street: Callable[[str], bool]) -> list[tuple[int, int]]:
    ends = ((start, end) for start in range(len(words)) for end in range(start + 1, len(words) + 1)[:_LONGEST_NAME])
    spans = [(start, end) for start, end in ends if is_street(key_of_words(words[start:end]))]
    return [span for span in spans if not any(s <= span[0] and span[1] <= e and (s, e) != span for s, e in spans)]


def _is_short_postcode(word: str) -> bool:
    return len(word) == 4 and word.isdecimal()


def _number_at_end(words: Words) -> tuple[str, Words]:
    size = 2 if len(words) > 1 and words[-1] in _SUFFIXES else 1
    if words and words[-size][0].isdigit():
        return "".join(words[-size:]).lstrip("0"), words[:-size]
    return "", words


def _number_at_start(words: Words, *, has_postcode: bool) -> tuple[str, Words]:
    """In Ringstrasse 1010 Wien, there is none."""
    if not words or not words[0][0].isdigit():
        return "", words
    if _is_short_postcode(words[0]) and not has_postcode and words[1:] and not _is_short_postcode(words[1]):
        return "", words
    size = 2 if words[1:] and words[1] in _SUFFIXES else 1
    return "".join(words[:size]).lstrip("0"), words[size:]


def question_of(address: Address) -> str:
    """For a geocoder: without the flat, and from the first part on that has a number."""
    parts = [part.strip() for part in _BETWEEN_PARTS.split(without_indoors(str(address))) if part.strip()]
    numbered = (at for at, part in enumerate(parts) if re.search(r"\b\d{1,4}(?!\d)", part))
    first = next(numbered, 0)
    first -= first > 0 and parts[first].isdecimal() and bool(KINDS_OF_STREET & {*words_of(parts[first - 1])})
    question = ", ".join(parts[first:])
    return str(address) if words_of(question) == words_of(str(address)) else question
