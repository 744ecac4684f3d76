"""Starting several acts at the same instant, each in a thread."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier


def at_once(*acts):
    ready = Barrier(len(acts))

    def one(act):
        ready.wait()
        return act()

    with ThreadPoolExecutor(len(acts)) as pool:
        return list(pool.map(one, acts))
