"""Files of each format, as grids of text."""
