"""Which column a header means, and what to do about one that cannot be placed."""
