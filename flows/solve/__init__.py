"""The solve stage: from where each depot starts, and the depots side by side."""
