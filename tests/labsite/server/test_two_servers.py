"""People at once, through real servers: two on PostgreSQL, and one with two workers on SQLite."""

import shutil
from contextlib import ExitStack
from time import sleep

import pytest

from tests.support import in_demo_lab
from tests.support.http_browser import HttpBrowser
from tests.support.installation import Installation
from tests.support.pdf_text import needs_pango
from tests.support.threads import at_once

pytestmark = [pytest.mark.thorough, pytest.mark.each_database]


class Servers:
    def __init__(self, homes, servers):
        self.homes, self.ports, self.cookies = homes, [each.port for each in servers], {}

    def browser(self, name, number=0):
        """Everyone signs in at the first server, and is known to both."""
        if name not in self.cookies:
            self.cookies[name] = HttpBrowser(self.ports[0]).sign_in(name).cookies
        return HttpBrowser(self.ports[number % len(self.ports)], self.cookies[name])


@pytest.fixture
def servers(demo, tmp_path):
    """On PostgreSQL the second has a data folder of its own, with only the key in it."""
    homes = [demo]
    if url := demo.environment.get("DATABASE_URL"):
        (other := Installation(tmp_path / "second", DATABASE_URL=url)).folder.mkdir()
        shutil.copy(demo.folder / "secret.key", other.folder)
        homes.append(other)
    with ExitStack() as stack:
        yield Servers(homes, [stack.enter_context(each.serving()) for each in homes])
    for home in homes:
        assert "records are intact" in home.succeed("verify")


def sending(browser, form):
    return lambda: browser.post(*form)


def test_twenty_registrations_get_twenty_numbers_with_no_gap(demo, servers):
    form = servers.browser("technician").registration()
    answers = at_once(*(sending(servers.browser("technician", n), form) for n in range(20)))
    assert len({answer.path for answer in answers}) == 20
    assert len(demo.numbers_with_no_gap("samples_sample")) == 25


@needs_pango
def test_twenty_approvals_get_twenty_numbers_and_one_seal(demo, servers):
    before = len(demo.numbers_with_no_gap("results_certificate"))
    runs = in_demo_lab.ask(demo, "to_approve", 20)
    offices = [servers.browser("supervisor", n) for n in range(20)]
    answers = at_once(*(sending(o, o.approval(run)) for o, run in zip(offices, runs, strict=True)))
    assert all("is approved. Certificate" in answer.text for answer in answers)
    assert len(demo.numbers_with_no_gap("results_certificate")) == before + 20
    assert demo.sql("SELECT count(*) FROM results_sealkey") == [(1,)]
    [(number,)] = demo.sql("SELECT max(number) FROM results_certificate")
    one, other = (offices[n].get(f"/certificates/{number}.pdf").content for n in (0, 1))
    assert one == other
    assert one.startswith(b"%PDF")


def remark(bench, run, words):
    """Take the run back, change it, and submit it again."""
    bench.post(f"/runs/{run}/take-back/", {})
    fields = {"seen": 10**15, "d0-remarks": words, "then": "submit"}
    return bench.post(f"/runs/{run}/", fields)


def test_an_approval_that_meets_a_correction_signs_only_what_was_seen(demo, servers):
    first, *runs = in_demo_lab.ask(demo, "to_approve", 9)
    office, bench = servers.browser("supervisor"), servers.browser("technician", 1)
    stale = office.approval(first)
    assert "is submitted" in remark(bench, first, "Never seen").text
    assert "has changed since you opened it" in office.post(*stale).text
    for number, run in enumerate(runs):

        def correction(run=run, wait=number / 5):  # from well before the signature to after it
            sleep(wait)
            return remark(bench, run, "Never seen")

        approval, changed = at_once(sending(office, office.approval(run)), correction)
        assert ("is approved. Certificate" in approval.text) != ("is submitted" in changed.text)
    assert "Never seen" not in str(demo.sql("SELECT snapshot FROM results_certificate"))


def test_of_two_corrections_of_one_reading_neither_is_lost(demo, servers):
    people = [servers.browser("technician"), servers.browser("supervisor", 1)]
    for run in in_demo_lab.ask(demo, "to_weigh", 5):
        step = next(step for step in run if step["weighs"])
        box = next(name for name, text in step["boxes"].items() if "." in text and float(text) > 40)
        people[0].post(step["path"], {"seen": 10**15, **step["boxes"]})
        page = {"seen": people[0].get(step["path"]).hidden("seen"), "reason": "Misread"}
        values = [f"{float(step['boxes'][box]) + more:.2f}" for more in (0.11, 0.22)]
        forms = [(step["path"], page | {box: value}) for value in values]
        answers = at_once(*map(sending, people, forms))
        (told,) = (n for n in (0, 1) if "after this page was opened" in answers[n].text)
        assert f"saved {values[1 - told]} here" in answers[told].text
        assert f'value="{values[told]}"' in answers[told].text
        assert demo.sql("SELECT value FROM bench_reading ORDER BY id")[-1] == (values[1 - told],)
        assert values[told] in str(demo.sql("SELECT changes FROM lab_auditentry ORDER BY id")[-1])
