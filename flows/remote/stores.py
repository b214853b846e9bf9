"""An fsspec file system that gives up in time, and whose errors say whether to try again."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..faults import InvalidInputError, ServiceError
from .address import Address

CONNECT_SECONDS = 10
SILENCE_SECONDS = 30
S3_SCHEMES = ("s3", "s3a")
_PACKAGES = {"gs": "gcsfs", "gcs": "gcsfs", "az": "adlfs", "abfs": "adlfs", "abfss": "adlfs", "sftp": "paramiko"}
# By name, since botocore need not be installed.
_LASTING = ("NoCredentialsError", "PartialCredentialsError", "ParamValidationError", "ProfileNotFound", "SSLError")


@contextmanager
def store(address: Address) -> Iterator[tuple[Any, str]]:
    """The file system, and the address's path in it. Any other error in the block counts as the store's."""
    try:
        yield _file_system(address)
    except (ServiceError, InvalidInputError):
        raise
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        raise address.refused(f"there is no such file or bucket ({error})") from None
    except Exception as error:
        lasts = isinstance(error, PermissionError | ValueError | TypeError) or type(error).__name__ in _LASTING
        raise (address.shut if lasts else address.down)(str(error) or type(error).__name__) from None


def _file_system(address: Address) -> tuple[Any, str]:
    import fsspec

    try:
        kind = fsspec.get_filesystem_class(address.scheme)
    except ImportError:
        if address.scheme in S3_SCHEMES:
            raise address.lacks("s3fs", "s3") from None
        raise address.lacks(_PACKAGES.get(address.scheme, f"{address.scheme}fs")) from None
    options: dict[str, Any] = {"skip_instance_cache": True, "use_listings_cache": False}
    options |= {name: {"true": True, "false": False}.get(value, value) for name, value in address.options.items()}
    if address.scheme not in S3_SCHEMES:
        login = {"username": address.user, "password": address.password} if address.password else {}
        files, path = fsspec.url_to_fs(f"{address.scheme}://{address.place}", **options, **login)
        return files, path
    if address.user:
        options |= {"key": address.user, "secret": address.password}
    if region := options.pop("region", None):
        options["client_kwargs"] = {"region_name": region}
    # The stage is tried again, so the two libraries need not try five times each.
    limits = {"connect_timeout": CONNECT_SECONDS, "read_timeout": SILENCE_SECONDS, "retries": {"max_attempts": 0}}
    files = kind(**options, config_kwargs=limits)
    files.retries = 1
    return files, address.place.rstrip("/")
