"""The pipeline around `cvrp_model`: the flows, their stages and the command line."""

import os

# Prefect and Great Expectations report usage unless told otherwise before they are imported.
os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false", GX_ANALYTICS_ENABLED="false")
