"""Connecting to a Dask scheduler."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from studies.inputs.errors import InputError


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for a scheduler's address. None, or a client, is passed on as it is."""
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        from distributed import Client  # noqa: PLC0415 - optional, and slow to import
    except ImportError:
        raise InputError('a scheduler needs Dask; install the extra, as in: pip install ".[cluster]"') from None
    if not re.fullmatch(r"((tcp|tls)://)?[\w.\-\[\]:]+:\d{1,5}", scheduler):
        raise InputError(f'"{scheduler}" is not the address of a scheduler; write it like tcp://127.0.0.1:8786')
    try:
        client = Client(scheduler, timeout=10)
    except OSError:
        raise ConnectionError(f"no Dask scheduler answers at {scheduler}") from None
    with client:
        yield client
