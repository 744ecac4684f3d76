"""The real server, with one more address, which gives a worker's memory."""

import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "tests.benchmarks.memory_server"]


def with_memory_address():
    from labsite.wsgi import application  # noqa: I001 (it sets Django up for the rest)
    from django.http import HttpResponse
    from django.urls import path
    from labsite.urls import urlpatterns

    def memory(request):
        """In kB: this worker's, and that of any process that it has started."""
        children = (each.read_text().split() for each in Path("/proc/self/task").glob("*/children"))
        ids = ["self", *(pid for each in children for pid in each)]
        lines = (
            line for pid in ids for line in Path(f"/proc/{pid}/status").read_text().split("\n")
        )
        return HttpResponse(str(sum(int(x.split()[1]) for x in lines if x.startswith("VmRSS"))))

    urlpatterns[:0] = [path("memory/", memory)]
    return application


if __name__ == "__main__":
    from labsite import cli
    from labsite.server import serve

    serve.APPLICATION = "tests.benchmarks.memory_server:application"
    cli.main()
elif __name__ != "__mp_main__":  # a worker, asked for the application
    application = with_memory_address()
