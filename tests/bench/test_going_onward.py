"""The next page as the answer to a save."""

import re

from django.test import Client

from density.methods.catalogue import methods
from tests.support.example_lab import ALL_PASSING, T127, state


def without_its_token(response):
    return re.sub(r'csrfmiddlewaretoken" value="\w+"', "", response.text)


def test_the_next_step_is_just_as_it_is_when_asked_for_afresh(lab):
    client, run = Client(), lab.start("rms-t127", {}, {}, options=ALL_PASSING)
    client.force_login(lab.technician)
    step_of = methods()["rms-t127"].step_of
    for keys in (("pycnometer", "M1"), ("M2",), ("M3", "T")):
        typed = {f"d{n}-{key}": column[key] for n, column in enumerate(T127, 1) for key in keys}
        typed |= {"seen": state(run).last_reading_id, "onward": "yes"}
        answer = client.post(f"/runs/{run}/steps/{step_of[keys[-1]]}/", typed)
        onward = re.search(r'action="(/runs/\S+)"\s+class="panel step"', answer.text)[1]
        assert step_of[keys[-1]] not in onward.split("/")
        assert without_its_token(answer) == without_its_token(client.get(onward))


def test_so_is_the_worksheet_after_the_last_step(lab):
    columns = [column | {"M4": ""} for column in T127]
    client, run = Client(), lab.start("rms-t127", *columns, options=ALL_PASSING)
    client.force_login(lab.technician)
    typed = {f"d{n}-M4": column["M4"] for n, column in enumerate(T127, 1)}
    typed |= {"seen": state(run).last_reading_id, "onward": "yes"}
    answer = client.post(f"/runs/{run}/steps/{run.method.step_of['M4']}/", typed)
    assert "Submit for review" in answer.text
    assert "2.67" in answer.text
    assert without_its_token(answer) == without_its_token(client.get(f"/runs/{run}/"))


def test_one_runs_figures_and_decimal_mark_never_show_on_anothers_page(lab):
    first, second = (lab.start("core-displacement", {"W": mass}) for mass in ("500.1", "500.2"))
    step = first.method.step_of["A"]
    assert "500.1 g" in lab.bench.open(f"/runs/{first}/steps/{step}/").text
    page = lab.bench.open(f"/runs/{second}/steps/{step}/")
    assert "500.2 g" in page.text
    assert "500.1" not in page.response.text
    assert first.number not in page.response.text
    lab.set(decimal_mark=",")
    assert "500,2 g" in lab.bench.open(f"/runs/{second}/steps/{step}/").text


def test_the_menu_is_each_persons_own(lab):
    assert "Lab settings" in lab.visit(lab.manager).open("/").response.text
    page = lab.bench.open("/samples/").response
    assert "Lab settings" not in page.text
    assert "The Manager" not in page.html.header.text
    assert page.html.select_one("nav [aria-current]").text == "Samples"
