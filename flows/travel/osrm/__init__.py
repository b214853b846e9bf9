"""Distances, driving times and streets from an OSRM server."""
