"""The words of an address, spelt so that case, accents and the usual abbreviations make no difference."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Each line is one word. Where an abbreviation has two meanings, as St has, both become that word.
_KINDS_OF_STREET = """
st street str strasse straat strada saint sainte ste sankt sint
av avenue ave avda avenida aven avn
bd boulevard blvd boul bld bvd blv bulevar
rd road
rue r rua
pl place platz plaza piazza plein pza pzza plz
sq square
ln lane
dr drive doctor docteur doktor
ct court
cres crescent
terr terrace ter terrasse
hwy highway
pkwy parkway
gdns gardens
cl close
ch chemin chem che
rte route
imp impasse
all allee allees
quai qu
prom promenade
pass passage psg
esc escalier escaliers
crs cours
cso corso
vle viale
calle cll
ctra carretera
pso paseo
ul ulica
via
weg
gasse
"""
_OTHER_WORDS = """
n north
s south
e east
w west
mt mount mont
fg faubourg fbg
gen general gal
mal marechal
pdt president pres
prof professor professeur
pce prince
psse princesse pcesse
gd grand grande gde
col colonel
bgm burgermeister
1 i ier premier first
2 ii second
3 iii third
4 iv fourth
5 fifth
6 vi sixth
7 vii
8 viii
9 ix
12 xii
13 xiii
14 xiv
15 xv
16 xvi
20 xx
23 xxiii
"""
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i", "°": "o ", "º": "o "})  # noqa: RUF001
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|ere|eme)\b")
_GLUED = re.compile(r"(?<=[a-z]{3})(strasse|straat|str|platz|plein|pl|allee|gasse|weg)\b")
_WORD = re.compile(r"\d+[a-z]?(?:[-/]\d+[a-z]?)+\b|\d+|[^\W\d_]+")


def plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return re.sub(r"[\u2010-\u2015]", "-", "".join(each for each in letters if not unicodedata.combining(each)))


def _without_umlauts(word: str) -> str:
    """Müller, Mueller and Muller."""
    return re.sub(r"(?<=[aou])e(?=.)", "", word)


_SHORT = {word: line.split()[0] for line in (_KINDS_OF_STREET + _OTHER_WORDS).splitlines() for word in line.split()}
KINDS_OF_STREET = {line.split()[0] for line in _KINDS_OF_STREET.strip().splitlines()}
_PARTICLES = {"de", "du", "des", "d", "la", "le", "les", "l", "del", "della", "di", "the"}


def words_of(text: str) -> list[str]:
    """A number is a word of its own, and so is a span of numbers such as 12-14."""
    text = re.sub(r"(?<=\d)\s*([-/])\s*(?=\d{1,3}\b)", r"\1", plain(text))
    text = re.sub(r"(?<=\w)['\u2019]s\b", "s", re.sub(r"\bc/(?!o)", "calle ", text))
    words = _WORD.findall(_GLUED.sub(r" \1", _ORDINAL.sub("", text)))
    return [_SHORT.get(word) or _without_umlauts(word) for word in words]


def key_of_words(words: Iterable[str]) -> str:
    """Without spaces, as people differ on where those go."""
    return "".join(f"{word}." if word[0].isdigit() else word for word in words if word not in _PARTICLES)


@lru_cache(maxsize=1 << 16)
def key_of(name: str) -> str:
    """What is compared of a street's or a town's name."""
    return key_of_words(words_of(name))


def number_key(number: str) -> str:
    """`12 Bis` and `No. 012bis` give `12bis`, and `12 & 14` gives `12-14`."""
    words = " ".join(words_of(re.sub(r"^\D*0*(?=\d)", "", number)))
    return re.sub(r"(?<=\d) (?=\d)", "-", words).replace(" ", "")


def postcode_key(postcode: str) -> str:
    """Without a country's letters, as in F-06360, and without the zeros in front, which a spreadsheet drops."""
    bare = re.sub(r"^[a-z]{1,2}[- ]?(?=\d{4,5}$)|(?<=^\d{5})-\d{4}$", "", plain(postcode).strip())
    return re.sub(r"[\W_]", "", bare).lstrip("0")
