"""The server killed, and the database crashed, under people who are weighing and approving."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPException
from itertools import count
from random import Random
from threading import Event
from time import perf_counter, sleep

import pytest

from tests.support import in_demo_lab
from tests.support.http_browser import HttpBrowser
from tests.support.pdf_text import needs_pango
from tests.support.postgresql import free_port
from tests.support.restartable_server import RestartableServer

pytestmark = [pytest.mark.thorough, needs_pango]
CUT_OFF = (OSError, HTTPException)


class Crew:
    """Two technicians and a supervisor, who note whatever the server says that it has saved."""

    def __init__(self, home, approvals):
        self.home, self.port, self.stop, self.progress = home, free_port(), Event(), Event()
        self.readings, self.approved, self.statuses, self.sent = [], [], set(), Event()
        self.answered, self.approval_takes, self.chance = Event(), None, Random(6)
        self.masses, self.waiting = count(100_000), in_demo_lab.ask(home, "to_approve", approvals)
        self.steps = in_demo_lab.ask(home, "cores_to_weigh", 40)
        with home.serving(port=self.port):
            self.cookies = {
                n: HttpBrowser(self.port).sign_in(n).cookies for n in ("technician", "supervisor")
            }

    def weigh(self):
        number = next(self.masses)
        path, mass = self.steps[number % len(self.steps)], f"{number / 100:.2f}"
        fields = {"seen": 10**15, "d1-A": mass, "reason": "Weighed again"}
        answer = HttpBrowser(self.port, self.cookies["technician"]).post(path, fields, follow=False)
        self.statuses.add(answer.status)
        if answer.status == 302:
            self.readings.append(mass)
            self.progress.set()
        sleep(0.03)

    def approve(self):
        office, run = HttpBrowser(self.port, self.cookies["supervisor"]), self.waiting[0]
        if (status := office.get(f"/runs/{run}/review/", follow=False).status) == 302:
            self.waiting.pop(0)  # it was approved, and the answer was lost
        elif status == 200 and (form := self._form(office, run)):
            self.sent.set()
            self.statuses.add((answer := office.post(*form, follow=False)).status)
            if answer.status == 302:
                self.approved.append(self.waiting.pop(0))
                self.answered.set()

    def _form(self, office, run):
        with suppress(TypeError):  # the page was the one for an outage
            return office.approval(run)

    @contextmanager
    def working(self):
        def keep_at(task):
            while not self.stop.is_set():
                try:
                    task()
                except CUT_OFF:
                    sleep(0.05)

        with ThreadPoolExecutor(3) as pool:
            busy = [pool.submit(keep_at, task) for task in (self.weigh, self.weigh, self.approve)]
            try:
                yield
            finally:
                self.stop.set()
        for each in busy:
            each.result()

    def wait_for(self, sign):
        sign.clear()
        assert sign.wait(90)

    def wait_until_an_approval_is_acknowledged(self):
        self.wait_for(self.progress)
        self.wait_for(self.sent)
        began = perf_counter()
        self.wait_for(self.answered)
        self.approval_takes = perf_counter() - began

    def wait_until_partway_through_an_approval(self):
        """Anywhere from its password to its PDF, however quick this computer is."""
        self.wait_for(self.progress)
        self.wait_for(self.sent)
        self.answered.clear()
        self.answered.wait(self.chance.uniform(0, self.approval_takes))

    def check_that_nothing_is_lost(self):
        home = self.home
        assert {*self.readings} <= {text for (text,) in home.sql("SELECT text FROM bench_reading")}
        approved = home.sql("SELECT number FROM bench_run WHERE status = 'approved' ORDER BY id")
        issued = home.sql(
            "SELECT r.number, c.number FROM results_certificate c "
            "JOIN bench_run r ON r.id = c.run_id ORDER BY r.id"
        )
        assert [(run,) for run, _ in issued] == approved
        assert {*self.approved} <= {run for run, _ in issued}
        assert len(home.numbers_with_no_gap("results_certificate")) == len(issued)
        with home.serving(port=self.port):
            office = HttpBrowser(self.port, self.cookies["supervisor"])
            pdfs = [office.get(f"/certificates/{number}.pdf").content for _, number in issued]
        assert all(pdf.rstrip().endswith(b"%%EOF") for pdf in pdfs)
        stored = {each for (each,) in home.sql("SELECT sha256 FROM results_certificatefile")}
        assert {hashlib.sha256(pdf).hexdigest() for pdf in pdfs} == stored
        assert "records are intact" in home.succeed("verify")
        print(f"{len(self.readings)} readings acknowledged, {len(issued)} certificates")
        return len(issued)


def test_fifty_kills_lose_nothing_that_was_acknowledged(demo):
    crew = Crew(demo, 120)
    with closing(RestartableServer(demo, crew.port)) as server, crew.working():
        for number in range(50):
            with server.running_until_killed():
                if number % 5:
                    crew.wait_until_partway_through_an_approval()
                else:
                    crew.wait_until_an_approval_is_acknowledged()
    assert crew.statuses == {302}
    assert crew.check_that_nothing_is_lost() >= 10


def test_postgresql_crashes_under_a_server_that_carries_on(empty, demo_folder, cluster):
    (home := empty(postgresql=True)).succeed("restore", "--nothing-lost", demo_folder / "demo.zip")
    crew = Crew(home, 50)
    with home.serving(port=crew.port), crew.working():
        for mode in ("immediate", "fast") * 3:
            crew.wait_until_an_approval_is_acknowledged()
            crew.wait_until_partway_through_an_approval()
            cluster.stop(mode)
            cluster.start()
        crew.wait_until_an_approval_is_acknowledged()
    assert crew.statuses == {302, 503}
    assert crew.check_that_nothing_is_lost() >= 7
