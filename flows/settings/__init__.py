"""Each option, defined once, and where its value comes from."""
