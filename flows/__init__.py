"""The pipeline around `cvrp_model`: the flows, their stages and the command line."""
