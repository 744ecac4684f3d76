"""Each measure yields lines of (what, figure, limit or None, how it was made up)."""

import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from statistics import mean, median, quantiles
from time import perf_counter, sleep

from tests.support import in_demo_lab
from tests.support.http_browser import HttpBrowser
from tests.support.installation import COMMAND

ROLES = ("technician", "supervisor", "manager")
PAGES = {
    "jobs": "/jobs/",
    "samples": "/samples/",
    "samples, sorted": "/samples/?sort=reference",
    "runs": "/runs/",
    "runs, filtered": "/runs/?status=approved&method=rms-t127",
    "certificates": "/certificates/",
    "audit trail": "/audit/",
    "search for one sample": "/samples/?q=BH9-3",
    "search for a common word": "/samples/?q=clay",
    "search that finds nothing": "/samples/?q=basalt",
    "search of runs": "/runs/?q=BH9-3",
    "search of certificates": "/certificates/?q=BH9-3",
    "scan of a reference": "/find/?q=BH9-3",
    "review queue": "/review/",
}
# SENAITE 2.6 with about 450 samples, in units of the time that `_unit` takes.
PEER = {"register": 5.7, "weigh": 1.8, "list": 6.1, "sample": 12, "pdf": 29}


@contextmanager
def serving(lab):
    """A server that has done its first backup and whatever else it does at its start."""
    with lab.serving() as server:
        sleep(3)
        lab.wait_until_idle(3600)
        yield server


def timed(act, *arguments):
    began = perf_counter()
    answer = act(*arguments)
    took = perf_counter() - began
    assert answer.status == 200, (answer.path, answer.status)
    return took


def in_ms(one, other):
    return f"{one * 1000:.1f} against {other * 1000:.1f} ms"


def visits(lab, port):
    """Who asks for each page that is timed, and at what address."""
    browsers = {role: HttpBrowser(port).sign_in(role) for role in ROLES}
    project = lab.value("SELECT id FROM samples_project WHERE code = 'DEMO'")
    paths = PAGES | {
        "runs of a project": f"/runs/?project={project}",
        "a project": f"/projects/{project}/",
        "a job": f"/jobs/{lab.value('SELECT number FROM samples_job ORDER BY id LIMIT 1')}/",
        "a step": in_demo_lab.ask(lab, "to_weigh", 1)[0][1]["path"],
        "a review": f"/runs/{in_demo_lab.ask(lab, 'to_approve', 1)[0]}/review/",
    }
    today = {f"Today, as a {role}": (browser, "/") for role, browser in browsers.items()}
    return today | {name: (browsers["supervisor"], path) for name, path in paths.items()}


def pages(labs):
    with ExitStack() as stack:
        both = [
            visits(lab, stack.enter_context(serving(lab)).port)
            for lab in (labs.large(), labs.small())
        ]
        for name in both[0]:
            pair = [each[name] for each in both]
            for browser, _ in pair:
                browser.connection.close()  # it may have been idle for longer than a server allows
            rounds = [[timed(browser.get, path) for browser, path in pair] for _ in range(15)]
            large, small = map(median, zip(*rounds, strict=True))
            what = f"{name}: {labs.runs:,} runs against 1,000"
            yield what, large / small, 1.5, in_ms(large, small)


def weighings(browser, runs, script=True):
    """Work through these runs. Yields the seconds that each save took, to the next page."""
    for step in (step for run in runs for step in run):
        # No other page has been open on this run, so none can be stale.
        fields = {"seen": 10**15, **step["boxes"], **({"onward": "yes"} if script else {})}
        began = perf_counter()
        answer = browser.post(step["path"], fields)
        took = perf_counter() - began
        assert answer.status == 200, answer.status
        assert "Nothing was saved" not in answer.text
        if step["weighs"]:
            yield took


def boxes(browser, run):
    """Send each box of this run by itself, as Enter does. Yields the seconds of each, by step."""
    page = browser.get(run[0]["path"])
    item = {"seen": page.hidden("seen"), "age": 0, "on_show": "true"}
    for name in ("user", "run", "run-id"):
        item[name.replace("-", "_")] = re.search(f'data-{name}="([^"]*)"', page.text)[1]
    for step in run:
        times = []
        for box, text in step["boxes"].items():
            began = perf_counter()
            answer = browser.post("/boxes/", {**item, "box": box, "text": text})
            times.append(perf_counter() - began)
            said = json.loads(answer.text)
            assert said["saved"]
            item["seen"] = said["seen"]
        if step["weighs"]:
            yield times


def void(browser, run):
    """So that its flasks are free for the next."""
    address = run[0]["path"].partition("steps/")[0] + "void/"
    assert "Voided" in browser.post(address, {"reason": "Timed"}).text


def weighing(labs):
    """This checkout and release 0.1.0 take turns to save the same weighings in the same lab."""
    release = labs.small_of_release()
    # The demo's own open runs are in the same flasks, which would be a warning on every weighing.
    release.sql(
        "UPDATE bench_run SET status = 'voided' WHERE status IN ('in-progress', 'returned')"
    )
    runs = in_demo_lab.ask(release, "to_weigh", 100, module="tests.inside")  # its name there
    with serving(labs.copy_of(release)) as ours, release.serving() as theirs:
        yield from weighings_in_turn([ours.port, theirs.port], runs[:55])
        yield from boxes_in_turn([ours.port, theirs.port], runs[55:])


def steps_of_release(browser, run):
    """Before it posted a step, that release's page asked who was signed in. Yields both times."""
    for step in run:
        asking = timed(browser.get, "/outbox/")
        for posting in weighings(browser, [[step]]):
            yield asking, posting


def boxes_in_turn(ports, runs):
    ours, theirs = (HttpBrowser(port).sign_in("technician") for port in ports)
    box_times, step_times, post_times = [], [], []
    for count, run in enumerate(runs):
        both = zip(boxes(ours, run), steps_of_release(theirs, run), strict=True)
        for times, (asking, posting) in both:
            if count >= 5:  # each server has now met each method
                box_times += times
                step_times.append(asking + posting)
                post_times.append(posting)
        void(ours, run)
        void(theirs, run)
    for what, times in (("a step", step_times), ("a step's POST", post_times)):
        for average in (mean, median):
            now, then = average(box_times), average(times)
            name = f"a box against {what} in release 0.1.0, {average.__name__}"
            limit = 0.7 if times is step_times and average is mean else None
            yield name, now / then, limit, in_ms(now, then)


def weighings_in_turn(ports, runs):
    browsers = [HttpBrowser(port).sign_in("technician") for port in ports]

    def in_turn(some, script):
        pairs = []
        for run in some:
            pairs += zip(*(weighings(each, [run], script) for each in browsers), strict=True)
            for browser in browsers:
                void(browser, run)
        return list(zip(*pairs, strict=True))

    in_turn(runs[:5], script=True)  # so that each server has met each page
    both = {"": in_turn(runs[5:-10], True), ", no script": in_turn(runs[-10:], False)}
    for how, times in both.items():
        for average in (mean, median):
            now, then = map(average, times)
            limit = 1.5 if average is mean and not how else None
            what = f"a weighing against release 0.1.0, {average.__name__}{how}"
            yield what, now / then, limit, in_ms(now, then)


def certificate(labs):
    ours, alone = map(
        sum, zip(*in_demo_lab.ask(labs.small(), "time_certificates", 50), strict=True)
    )
    yield "a certificate against WeasyPrint alone", ours / alone, 1.1, in_ms(ours / 50, alone / 50)


def approve(browser, number):
    assert "is approved" in browser.post(*browser.approval(number)).text


def load(labs, seconds=40):
    lab = labs.small()
    runs, waiting = (
        in_demo_lab.ask(lab, "to_weigh", 170),
        in_demo_lab.ask(lab, "to_approve", 5 * seconds),
    )
    with serving(lab) as server:
        cookies = HttpBrowser(server.port).sign_in("technician").cookies
        office = HttpBrowser(server.port).sign_in("supervisor")

        def technician(own, pause, count, delay=0):
            sleep(delay)
            times = []
            for took in weighings(HttpBrowser(server.port, cookies), own):
                times.append(took)
                if len(times) == count:
                    return times
                sleep(max(pause - took, 0))
            raise AssertionError("Too few runs were prepared.")

        for n in range(10):  # so that each worker has met each page
            list(weighings(HttpBrowser(server.port, cookies), [runs.pop()]))
            if n % 2:
                approve(HttpBrowser(server.port, office.cookies), waiting.pop())
        alone = technician(runs[120:], 0.15, 100)
        office = HttpBrowser(
            server.port, office.cookies
        )  # the server drops a connection idle for 30 s
        with ThreadPoolExecutor(20) as pool:
            work = [(runs[6 * n : 6 * n + 6], 2, seconds // 2, n / 10) for n in range(20)]
            busy, issued = [pool.submit(technician, *each) for each in work], 0
            while not all(each.done() for each in busy):
                approve(office, waiting.pop())
                issued += 1
            together = [took for each in busy for took in each.result()]
    many, one = (quantiles(times, n=20)[-1] for times in (together, alone))
    how = f"{in_ms(many, one)}; {len(together)} saves, {issued} certificates, no error"
    yield "p95 of a weighing: 20 technicians against one", many / one, 4, how


# A process's peak memory starts at its parent's, so the parent must be smaller than this one is.
_SMALL_PARENT = """import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_maxrss)
sys.exit(status > 0)"""


def _cost(lab, arguments):
    began = perf_counter()
    said = lab.succeed(*arguments, command=[sys.executable, "-Sc", _SMALL_PARENT, *COMMAND])
    return perf_counter() - began, int(said.split()[-1]) / 1024


def growth(labs):
    both, file = (labs.of(10_000), labs.of(1_000)), labs.folder / "written"
    export = ["export", "DEMO", "--output", file, "--format"]
    commands = {f"export {kind}": [*export, kind] for kind in ("csv", "xlsx", "ags4")}
    for name, arguments in {**commands, "backup": ["backup", file], "verify": ["verify"]}.items():
        costs = []
        for lab in both:
            file.unlink(missing_ok=True)
            costs.append(_cost(lab, arguments))
        (slow, big), (quick, small) = costs
        what = f"{name}: 10,000 runs against 1,000"
        yield f"{what}, time", slow / quick, 12, f"{slow:.1f} against {quick:.1f} s"
        yield f"{what}, memory", big / small, 2, f"{big:.0f} against {small:.0f} MB"


def _unit():
    began = perf_counter()
    sum(i * i for i in range(10**6))
    return perf_counter() - began


def peer(labs):
    lab = labs.small()
    runs, numbers = in_demo_lab.ask(lab, "to_weigh", 10), in_demo_lab.ask(lab, "unprinted", 11)
    with serving(lab) as server:
        browser = HttpBrowser(server.port).sign_in("technician")
        form = browser.registration()
        sample = browser.post(*form).path
        assert sample != form[0]
        times = {
            "register": [timed(browser.post, *form) for _ in range(11)],
            "weigh": list(weighings(browser, runs)),
            "list": [timed(browser.get, "/samples/") for _ in range(11)],
            "sample": [timed(browser.get, sample) for _ in range(11)],
            "pdf": [timed(browser.get, f"/certificates/{number}.pdf") for number in numbers],
        }
    unit = median(_unit() for _ in range(11))
    for name, theirs in PEER.items():
        ours = median(times[name]) / unit
        yield f"{name}: against SENAITE", ours / theirs, 1 / 3, f"{ours:.2f} against {theirs} units"


ALL = (pages, weighing, certificate, load, peer, growth)
