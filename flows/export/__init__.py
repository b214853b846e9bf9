"""A plan in the formats that people and other programs open."""
