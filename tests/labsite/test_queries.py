"""How many queries each busy page makes. None may grow with what is stored."""

import pytest
from django.db import connection
from django.test import Client

from tests.support.addresses import issue
from tests.support.example_lab import CORE, state
from tests.support.scripted_page import ScriptedPage

pytestmark = pytest.mark.each_database


def asked(act):
    """Savepoints and PostgreSQL's lock are left out, so that both databases count alike."""
    queries = []

    def note(execute, sql, *rest):
        queries.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        assert act().status_code == 200
    return sum("SAVEPOINT" not in sql and "advisory" not in sql for sql in queries)


def more_work(lab):
    issue(lab)
    lab.submitted()
    return lab.start("core-displacement", {"tare": CORE["tare"], "W": CORE["W"]})


@pytest.fixture
def office(lab):
    client = Client()
    client.force_login(lab.supervisor)
    client.get("/")
    return client


PAGES = {
    "/": 38,
    "/samples/": 11,
    "/samples/?q=TP1": 13,
    "/samples/{sample}/": 14,
    "/runs/": 9,
    "/certificates/": 8,
    "/audit/": 6,
    "/runs/{run}/steps/{step}/": 11,
    "/runs/{run}/": 18,
}


def test_pages_make_as_many_queries_for_four_runs_of_each_kind_as_for_one(lab, office):
    def counts(run):
        where = {"run": run, "sample": run.sample, "step": run.method.step_of["A"]}
        return {page: asked(lambda page=page: office.get(page.format(**where))) for page in PAGES}

    assert counts(more_work(lab)) == PAGES
    assert counts([more_work(lab) for _ in range(3)][-1]) == PAGES


def test_a_weighing_and_the_next_step_take_one_request_that_reads_the_run_once(lab, office):
    run = more_work(lab)
    typed = {"seen": state(run).last_reading_id, "d1-A": CORE["A"], "onward": "yes"}
    step = f"/runs/{run}/steps/{run.method.step_of['A']}/"
    assert asked(lambda: office.post(step, typed)) == 15


def test_a_box_reads_neither_its_sample_nor_its_timers(lab):
    page = ScriptedPage(run := more_work(lab), lab.technician)
    page.enter("d1-D", CORE["D"])
    assert asked(lambda: page.post("d1-A", CORE["A"])) == 12
    assert run.readings.get(key="A").value == CORE["A"]
