"""The flows and their server. Nothing outside this package imports Prefect."""
