"""Reading a balance's lines and printouts through a fake serial port."""

import pytest
from playwright.sync_api import expect

from density.bench.models import Run
from density.equipment.models import Instrument
from labsite import demo
from tests.browser.balances import CBK, CBK_AS_KEPT, HIGHLAND, fake, with_fake_serial
from tests.support.example_lab import history_of

pytestmark = pytest.mark.thorough


@pytest.fixture
def run(shared_lab):
    return shared_lab.start()


@pytest.fixture
def connect(run, open_as):
    """Gives the first step of a run, with a balance of this make on adapter "one"."""

    def open_step(make, **options):
        Instrument.objects.filter(code="B1").update(make=make)
        page = with_fake_serial(open_as("technician", **options))
        fake(page, "pick", "one")
        page.goto(f"/runs/{run}/steps/wet/")
        expect(page.get_by_label("Empty container")).to_be_focused()
        return page

    return open_step


def read(page, reply):
    fake(page, "set", "one", {"reply": reply})
    page.keyboard.press("F2")


def press_print(page, *parts):
    expect(page.locator(".query")).to_contain_text("Press Print on B1")
    fake(page, "send", "one", parts)


def open_during(page, *parts):
    page.evaluate("parts => window.fake.underWay.push(...parts)", parts)
    page.keyboard.press("F2")


def finish_step(page, run):
    """Type the step's other mass, and give the empty container's reading."""
    expect(page.get_by_label("Wet sample")).to_be_focused(timeout=10_000)
    with page.expect_navigation():
        page.keyboard.type("562.10\n")
    return run.readings.get(key="tare")


def test_one_key_takes_each_weighing_and_the_port_is_chosen_once(run, connect):
    page = connect("mettler")
    read(page, "S S      62.00 g\r\n")
    expect(page.get_by_label("Wet sample")).to_be_focused()
    assert page.evaluate("[fake.asked, fake.openedWith]") == [
        ["S\r\n"],
        {"baudRate": 9600, "dataBits": 8, "parity": "none", "stopBits": 1},
    ]
    with page.expect_navigation():
        read(page, "S S     562.10 g\r")
    with page.expect_navigation():
        read(page, "S S    1400.00 g\r\n")
    assert list(run.readings.filter(source="balance").values_list("key", "value", "text")) == [
        ("tare", "62.00", "S S      62.00 g"),
        ("W", "562.10", "S S     562.10 g"),
        ("A", "1400.00", "S S    1400.00 g"),
    ]
    assert fake(page, "asks") == 1


def test_a_refused_line_a_time_out_and_an_unplugged_cable_each_say_so_and_enter_nothing(
    run, connect
):
    page = connect("mettler")
    page.clock.install()
    box, said = page.get_by_label("Empty container"), page.locator(".query")
    read(page, "S D      61.12 g\r\n")
    expect(said).to_contain_text("was not stable")
    read(page, None)
    page.wait_for_function("() => fake.asked.length === 2")
    page.clock.fast_forward(11_000)
    expect(said).to_contain_text("sent no line in 10 s")
    read(page, "S S      6")
    expect(said).to_contain_text("broke off", timeout=10_000)
    read(page, "S S      6")
    page.wait_for_function("() => fake.asked.length === 4")
    fake(page, "plug", "one", False)
    expect(said).to_contain_text("has come unplugged")
    expect(box).to_have_value("")
    assert history_of(run, "tare") == []
    fake(page, "plug", "one", True)
    read(page, "S S      62.00 g\r\n")
    assert finish_step(page, run).value == "62.00"


@pytest.mark.parametrize(
    ("parts", "kept"),
    [
        ([HIGHLAND], "GROSS    62.00 g  | No.         02 | Total   246.90 g "),
        (["NT    62.00 g\r"], "NT    62.00 g"),
        (["    62.00 g\r\n"], "    62.00 g"),
        ([each for part in CBK for each in (part, 1200)], CBK_AS_KEPT),
        ([part.replace("\n", "") for part in CBK], CBK_AS_KEPT),
        (["Gross: 112.00 g\r\n", 1500, "Net: 62.00 g\r\n"], "Gross: 112.00 g | Net: 62.00 g"),
    ],
    ids=["Highland", "one line", "Format 2", "CBK with pauses", "CBK with CR alone", "net last"],
)
def test_an_adams_print_key_gives_the_weight_and_its_printout_is_kept(run, connect, parts, kept):
    page = connect("adam")
    page.keyboard.press("F2")
    press_print(page, *parts)
    expect(page.get_by_label("Wet sample")).to_be_focused()
    assert page.evaluate("fake.asked") == []
    reading = finish_step(page, run)
    assert (reading.value, reading.source, reading.text) == ("62.00", "balance", kept)


def test_a_tared_ohaus_gives_its_net_weight_and_never_its_tare(run, connect):
    page = connect("ohaus")
    for reply, cause in [
        ("      50.00     g    T\r\n", "is the tare"),
        ("      61.12     g ?  N\r\n", "not stable"),
        ("GS    62.00 g\r\n", "not a line that this make sends"),
    ]:
        read(page, reply)
        expect(page.locator(".query")).to_contain_text(cause)
    read(page, "     112.00     g    G\r\n      50.00     g    T\r\n      62.00     g    N\r\n")
    assert finish_step(page, run).value == "62.00"


@pytest.mark.parametrize(
    "tail",
    ["   246.90 g \r\n\r\n\r\n", "   246.90 g \r\n", "0 g\r\nGross Wt    112.00 g\r\n\r\n\r\n"],
)
def test_the_end_of_a_printout_that_was_under_way_is_not_a_weighing(run, connect, tail):
    page = connect("adam")
    open_during(page, tail)
    expect(page.locator(".query")).to_contain_text("Only the end of a printout")
    press_print(page, HIGHLAND)
    assert finish_step(page, run).value == "62.00"


def test_a_gross_weight_that_comes_late_is_not_the_next_weighing(run, connect):
    page = connect("adam")
    page.keyboard.press("F2")
    press_print(page, "Net Wt.      62.00 g\r\n")
    expect(page.get_by_label("Wet sample")).to_be_focused()
    page.keyboard.press("F2")
    press_print(page, "Gross Wt    112.00 g\r\n\r\n\r\n")
    expect(page.locator(".query")).to_contain_text("Only the end of a printout")
    with page.expect_navigation():
        press_print(page, "Net Wt.     562.10 g\r\n")
    assert history_of(run, "W") == ["562.10"]


@pytest.mark.parametrize("cut", [3, 5, 12])
def test_continuous_output_gives_a_whole_steady_line(run, connect, cut):
    page = connect("adam")
    moving, steady = "US,GS       61.12 g \r\n", "ST,GS       62.00 g \r\n"
    open_during(page, moving[cut:], 700, moving, *[steady, 200] * 20)
    assert finish_step(page, run).text == "ST,GS       62.00 g "


def test_continuous_output_that_never_settles_is_refused(connect):
    page = connect("adam")
    open_during(page, *["US,GS       61.12 g \r\n", 100] * 60)
    expect(page.locator(".query")).to_contain_text("not stable", timeout=10_000)
    expect(page.get_by_label("Empty container")).to_have_value("")


def test_a_line_from_before_the_request_is_not_its_answer(run, connect):
    page = connect("mettler")
    fake(page, "set", "one", {"reply": "S S      62.00 g\r\n"})
    open_during(page, "S S     999.99 g\r\n")
    assert finish_step(page, run).value == "62.00"


def test_typing_the_mass_ends_the_wait_for_print(run, connect):
    page = connect("adam")
    page.keyboard.press("F2")
    expect(page.locator(".query")).to_contain_text("Press Print")
    page.keyboard.type("61.00\n")
    expect(page.get_by_label("Wet sample")).to_be_focused()
    page.keyboard.press("F2")
    with page.expect_navigation():
        press_print(page, "GS   562.10 g\r\n")
    assert (history_of(run, "tare"), history_of(run, "W")) == (["61.00"], ["562.10"])


def test_with_no_connection_a_tare_is_still_refused_and_a_weight_goes_on(connect):
    page = connect("ohaus", may_be_offline=True)
    page.context.set_offline(True)
    read(page, "      50.00     g    T\r\n")
    expect(page.locator(".query")).to_contain_text("does not look like")
    read(page, "      62.00     g    N\r\n")
    expect(page.get_by_label("Wet sample")).to_be_focused()


def test_the_connection_test_shows_the_line_and_what_it_reads_as(shared_lab, connect):
    page = connect("")
    page.goto(f"/equipment/{shared_lab.balance.pk}/connection/")
    page.get_by_label("Make").select_option("sartorius")
    with page.expect_navigation():
        page.get_by_role("button", name="Save").click()
    fake(page, "set", "one", {"reply": "+   100.01 g  \r\n"})
    page.get_by_role("button", name="Read the balance").click()
    expect(page.locator("[data-connection-test] .success")).to_contain_text("reads as 100.01 g")
    assert page.evaluate("fake.asked") == ["\x1bP\r\n"]


def test_the_demos_balance_is_labelled_as_simulated_and_gives_a_believable_mass(open_as):
    demo.fill(13)
    run = Run.objects.get(method_id="core-displacement", status="in-progress")
    page = open_as("technician", "demo")
    page.goto(f"/runs/{run}/steps/dry/")
    expect(page.locator(".read-balance").first).to_contain_text("Simulated")
    with page.expect_navigation():
        page.keyboard.press("F2")
    (tare,), (wet,), (dry,) = (map(float, history_of(run, key)) for key in ("tare", "W", "D"))
    assert 11 < 100 * (wet - dry) / (dry - tare) < 15
