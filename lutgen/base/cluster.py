"""Connect to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lutgen.errors import Refusal, extra_package


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """Yield a client of the scheduler at that address, which Dask then uses; or None if local."""
    if address is None:
        yield None
        return
    try:
        client = extra_package("distributed").Client(address)
    except OSError as error:
        raise Refusal(f"no Dask scheduler answers at {address}") from error
    with client:
        yield client
