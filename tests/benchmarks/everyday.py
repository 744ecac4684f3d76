"""Everyday work, done in turn by this checkout and by release 0.1.0, in copies of one lab."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median
from time import perf_counter
from typing import NamedTuple

from tests.support import in_demo_lab
from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation, wait_until

from .measures import in_ms, serving, timed

WARM_UP, ROUNDS = 6, 21
LISTS = ("samples", "runs", "certificates")


class Side(NamedTuple):
    lab: Installation
    office: HttpBrowser
    waiting: list[str]  # the numbers of runs to approve


def in_turn(sides, act):
    """The medians of the times that `act` gives: for each of them, ours and the release's."""
    rounds = [[act(side, n) for side in sides] for n in range(WARM_UP + ROUNDS)][WARM_UP:]
    by_side = [map(median, zip(*times, strict=True)) for times in zip(*rounds, strict=True)]
    return list(zip(*by_side, strict=True))


def line(what, times, limit):
    now, then = times
    return f"{what}, against release 0.1.0", now / then, limit, in_ms(now, then)


def register(side, n):
    """The seconds until the new sample's page has arrived."""
    form = side.office.registration(f"New {n}")
    began = perf_counter()
    page = side.office.post(*form)
    took = perf_counter() - began
    assert "Registered as" in page.text
    return [took]


def approve(side, n):
    """The seconds until the next page has arrived, and until the PDF is stored."""
    pdfs = "SELECT count(*) FROM results_certificatefile"
    before, form = side.lab.value(pdfs), side.office.approval(side.waiting[n])

    def when_stored():
        # One connection: a new one for each look would take a core from what is being timed.
        with side.lab.connection() as database:
            wait_until(lambda: database.execute(pdfs).fetchall()[0][0] > before, 60, every=0.01)
            return perf_counter()

    with ThreadPoolExecutor(1) as watcher:
        began, stored = perf_counter(), watcher.submit(when_stored)
        page = side.office.post(*form)
        answered = perf_counter()
        assert "is approved" in page.text
        return answered - began, stored.result() - began


def everyday(labs):
    release = labs.small_of_release()
    sample = release.value(
        "SELECT s.number FROM samples_sample s JOIN bench_run r ON r.sample_id = s.id "
        "WHERE r.status = 'approved' ORDER BY r.id DESC LIMIT 1"
    )
    copy = labs.copy_of(release)
    waiting = [
        in_demo_lab.ask(copy, "to_approve", WARM_UP + ROUNDS),
        in_demo_lab.ask(release, "to_approve", WARM_UP + ROUNDS, module="tests.inside"),
    ]
    with serving(copy) as ours, release.serving() as theirs:
        sides = [
            Side(lab, HttpBrowser(server.port).sign_in("supervisor"), runs)
            for lab, server, runs in zip((copy, release), (ours, theirs), waiting, strict=True)
        ]

        def opening(path):
            return in_turn(sides, lambda side, n: [timed(side.office.get, path)])[0]

        yield line("a sample's page", opening(f"/samples/{sample}/"), 1.3)
        answered, stored = in_turn(sides, approve)
        yield line("approving, to the next page", answered, 0.35)
        yield line("approving, to the stored PDF", stored, 0.65)
        for name in LISTS:  # now, while each of the newest 50 samples has a test to show
            yield line(f"a list of 50 {name}", opening(f"/{name}/"), 0.65)
        yield line("registering a sample", in_turn(sides, register)[0], 1.3)


ALL = (everyday,)
