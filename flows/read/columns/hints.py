"""What the words of a header hint at, where they are too few or too foreign to place its column."""

from ..units import LOAD_MEASURES
from .parts import parts_of

# A stem of five letters or more counts inside a longer word too.
_FOREIGN = {
    "start": "von ab beginn frühest debut début ouverture desde inicio apertura dalle inizio vanaf",
    "end": "bis ende spätest frist fin fermeture hasta cierre tot",
    "window": "fenster öffnungszeit créneau horaire ventana horario franja finestra venster",
    "service": "standzeit entlade ablade servicezeit dauer durée déchargement duración servicio descarga lostijd",
    "load": "menge gewicht volumen palette kisten poids quantité colis peso cantidad demanda bultos aantal",
    "capacity": "kapazität nutzlast capacité capacidad",
    "date": "datum liefertag fecha",
    "count": "anzahl",
    "max duration": "arbeitszeit",
    "cost": "kosten coût coste costo",
    "priority": "priorität priorité prioridad urgent",
    "note": "bemerkung hinweis notiz telefon téléphone teléfono adresse dirección straße commentaire observaci",
    "price": "preis betrag prix montant precio importe",
    "created": "bestelldatum bestellzeit erstellt erfasst geburts",
}
_SHORTEST_STEM = 5


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def hints_of(header: str) -> frozenset[str]:
    """Its ideas, also those of its foreign words and of its unit."""
    parts = parts_of(header)
    hints = set(parts.ideas) | ({parts.units[0].measure} if len(parts.units) == 1 else set())
    for ideas, stems in _FOREIGN.items():
        for stem in stems.casefold().split():
            if any(stem in word if len(stem) >= _SHORTEST_STEM else stem == word for word in parts.words):
                hints.update(ideas.split())
    return frozenset(hints | ({"load"} if hints & set(LOAD_MEASURES) else set()))
