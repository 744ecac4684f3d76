"""The background process. It draws certificates itself, and starts a helper for any long task.

So a certificate never waits for an export, and the memory that a long task took is given back.
"""

import gc
import logging
import os
import time
from multiprocessing.process import BaseProcess

from labsite.startup import load_django

from . import processes

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.1
# Certificates are signed one after another, so after one it looks for the next more often.
BUSY_POLL_SECONDS, BUSY_SECONDS = 0.02, 60
UPKEEP_SECONDS = 15  # between looks at what has fallen due


def main() -> None:
    load_django()
    from django.db import connection

    from density.core.failures import find_cause
    from labsite.health import schedule

    helpers: dict[str, BaseProcess] = {}
    next_upkeep, has_started, last_cause = 0.0, False, None
    busy_until = 0.0
    while True:
        try:
            if time.monotonic() >= next_upkeep:
                next_upkeep = time.monotonic() + UPKEEP_SECONDS
                schedule.queue_what_is_due(at_start=not has_started)
                has_started = True
            if _work(helpers):
                busy_until = time.monotonic() + BUSY_SECONDS
            else:
                time.sleep(BUSY_POLL_SECONDS if time.monotonic() < busy_until else POLL_SECONDS)
        except Exception as error:
            if not (cause := find_cause(error)):
                raise
            if cause is not last_cause:  # once, and not every second that it lasts
                logger.exception("Background work is waiting for the database.")
            last_cause = cause
            connection.close()
            time.sleep(1)


def _work(helpers: dict[str, BaseProcess]) -> bool:
    """Start any helper that is needed, and do one quick task. False if there was none."""
    from density.core.tasks import running
    from density.core.tasks.models import Queue

    for name in [name for name, helper in helpers.items() if not helper.is_alive()]:
        del helpers[name]
    wanted = running.queues_with_work()
    for queue in wanted - {Queue.QUICK, *helpers}:
        if running.has_free_task(Queue(queue)):
            helpers[queue] = processes.start(_work_through, str(queue))
    if Queue.QUICK not in wanted:
        return False
    # A page's boxes all live until it is drawn. One collection at the end frees them for less.
    gc.disable()
    try:
        return running.run_next(Queue.QUICK)
    finally:
        gc.enable()


def _work_through(queue: str) -> None:
    """A helper: it does the tasks of one queue until there are none."""
    load_django()
    from density.core.tasks import running
    from density.core.tasks.models import Queue

    if queue != Queue.RECORDS and hasattr(os, "nice"):  # not one that others wait on to write
        os.nice(5)
    try:
        while running.run_next(Queue(queue)):
            pass
    except Exception:
        logger.exception("A task was cut short, and will be tried again.")
        time.sleep(5)
