"""`cvrp serve`: a supervisor, and under it a runner that keeps one deployment planned."""
