"""The time and memory of a report of 500 tests, against one of 50. Linux only.

python -m tests.benchmarks.reports

Each step runs in a new process, in a demo lab with every method. Times are the processor's, and
leave out loading the libraries, which would flatter the ratio.
"""

import json
import re
import sys
import tempfile
from io import BytesIO
from pathlib import Path
from time import process_time

from tests.support.in_demo_lab import ask
from tests.support.installation import Installation

SMALL, LARGE = 50, 500
MAX_RATIO, MAX_MEGABYTES = 12, 400


def peak_megabytes():
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def issue(count):
    """Build the draft that is shown, and then build it again and sign it."""
    from density.lab.models import User
    from density.results.models import Certificate
    from density.results.reports import issuing

    copied = Certificate.objects.filter(run__sample__reference__startswith="BH")
    certificates = list(copied.select_related("run__sample").defer("snapshot").reverse()[:count])
    began = process_time()
    report = issuing.issue(by=User.objects.get(username="supervisor"), certificates=certificates)
    seconds = process_time() - began
    assert report.items.count() == count
    return {"id": report.pk, "seconds": seconds, "megabytes": peak_megabytes()}


def draw(report_id):
    from pypdf import PdfReader

    from density.results.certificates import seal
    from density.results.models import Report
    from density.results.paper import pdf
    from density.results.reports import printing

    seal.seal_pdf(pdf.render("<p>Warm</p>", attached=("a", "b"), stylesheets=printing.STYLESHEETS))
    began = process_time()
    content = bytes(printing.stored_file(Report.objects.get(pk=report_id)).pdf)
    figures = {"seconds": process_time() - began, "megabytes": peak_megabytes()}
    return {**figures, "pages": len(PdfReader(BytesIO(content)).pages), "bytes": len(content)}


def main():
    seconds, peak = {}, 0
    with tempfile.TemporaryDirectory() as folder:
        lab = Installation(Path(folder))
        lab.succeed("demo", "--runs", LARGE + 200)
        for count in (SMALL, LARGE):
            signed = ask(lab, "issue", count, __spec__.name)
            drawn = ask(lab, "draw", signed["id"], __spec__.name)
            seconds[count] = signed["seconds"] + drawn["seconds"]
            peak = max(peak, signed["megabytes"], drawn["megabytes"])
            print(
                f"{count} tests: signing {signed['seconds']:.2f} s, {signed['megabytes']:.0f} MB; "
                f"PDF {drawn['seconds']:.2f} s, {drawn['megabytes']:.0f} MB; "
                f"{drawn['pages']} pages, {drawn['bytes'] / 1024:.0f} kB"
            )
    ratio = seconds[LARGE] / seconds[SMALL]
    print(f"{LARGE} tests ÷ {SMALL}: {ratio:.1f} (at most {MAX_RATIO})")
    print(f"peak memory: {peak:.0f} MB (under {MAX_MEGABYTES})")
    return int(ratio > MAX_RATIO or peak >= MAX_MEGABYTES)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        sys.exit(main())
    from labsite.startup import open_database

    open_database()
    print(json.dumps({"issue": issue, "draw": draw}[sys.argv[1]](int(sys.argv[2]))))
