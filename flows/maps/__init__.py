"""An OpenStreetMap file, and what is made from it once and kept."""
