"""Databases and object stores, for the stages that read from them and write to them.

Trouble inside `database` and `store` comes out without any secret, as one of three errors: a ServiceError if the
other side is down, a SetupError if it does not let us in, and a RefusedError if it turns down what we asked.
"""

from .address import Address, RefusedError, public_url
from .databases import database
from .stores import store

__all__ = ["Address", "RefusedError", "database", "public_url", "store"]
