"""The review page's comparison, and a project's charts, as a project grows.

python -m tests.benchmarks.charts [RUNS]
"""

import os
import sys
from time import process_time

import django
from django.core.management import call_command
from django.test.utils import setup_test_environment


def fastest(visitor, address):
    times = []
    for _ in range(5):
        start = process_time()
        visitor.app.get(address)
        times.append(process_time() - start)
    return min(times)


def main(most):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)  # only ever a throw-away database
    django.setup()
    setup_test_environment()
    call_command("migrate", verbosity=0)
    from tests.results.charts.helpers import copies, issue
    from tests.support.example_lab import CORE, ExampleLab

    lab = ExampleLab()
    first, waiting = issue(lab, lab.start("core-displacement", CORE)), lab.submitted()
    pages = {"review": f"/runs/{waiting}/review/", "charts": f"/projects/{lab.project.pk}/charts/"}
    made, base = 1, {}
    for size in (1000, most):
        while made < size:
            made += len(copies(first, min(size - made, 5000)))
        for name, address in pages.items():
            took = fastest(lab.office, address)
            print(f"{name}, {size} runs: {took:.3f} s, ×{took / base.setdefault(name, took):.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
