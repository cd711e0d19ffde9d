"""A Dask cluster as an executor."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from ..extras import require
from .messages import tell

TIMEOUT = 10  # seconds for the scheduler to answer


@contextmanager
def executor(address: str) -> Iterator[Executor]:
    distributed = require("distributed", "cluster", "--scheduler")
    for name in "distributed", "distributed.client":  # they would log what they also raise
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(
            f"--scheduler {address} does not answer ({error}): `dask scheduler` starts one"
        ) from None
    with client:
        if not client.nthreads():
            tell(f"Waiting for workers: `dask worker {address}` starts one")
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, distributed.KilledWorker) as error:
            cause = str(error) or "its scheduler has gone"
            raise OSError(f"the cluster gave up ({cause}): the same command resumes") from None
