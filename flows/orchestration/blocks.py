"""Passwords in Prefect's Secret blocks. Prefect is imported only once a URL names one."""

from contextlib import nullcontext

from ..faults import SetupError


def read_secret_block(name: str) -> str:
    from prefect import get_client
    from prefect.context import FlowRunContext, TaskRunContext
    from prefect.exceptions import ObjectNotFound

    from .server import prefect_server

    has_server = FlowRunContext.get() or TaskRunContext.get()
    with nullcontext() if has_server else prefect_server(), get_client(sync_client=True) as client:
        try:
            value = client.read_block_document_by_name(name, "secret", include_secrets=True).data.get("value")
        except ObjectNotFound:
            raise SetupError(f"Prefect has no Secret block named {name}. Add it under Blocks in its UI.") from None
    if type(value) not in (str, int):  # The UI stores a password of digits as a number.
        raise SetupError(f"The Secret block {name} does not hold a text. Put the password alone into it.")
    return str(value)
