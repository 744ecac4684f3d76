"""The real server, with two more addresses: a bare view to compare with, and a worker's memory."""

import sys
from pathlib import Path
from uuid import uuid4

COMMAND = [sys.executable, "-m", "tests.benchmarks.bare"]
PAGE = (
    "{% load crispy_forms_tags %}<!doctype html><form method=post>{% csrf_token %}"
    "{{ form.mass|as_crispy_field }}</form>"
)


def with_more_addresses():
    from labsite.wsgi import application  # noqa: I001 (it sets Django up for the rest)
    from django import forms
    from django.http import HttpResponse
    from django.template import engines
    from django.urls import path
    from density.lab.models import Counter
    from labsite.urls import urlpatterns

    class Form(forms.Form):
        mass = forms.CharField()

    page = engines["django"].from_string(PAGE)

    def bare(request):
        assert Form(request.POST).is_valid()
        Counter.objects.create(series=uuid4().hex[:12])
        return HttpResponse(page.render({"form": Form()}, request))

    def memory(request):
        """In kB: this worker's, and that of any process that it has started."""
        children = (each.read_text().split() for each in Path("/proc/self/task").glob("*/children"))
        ids = ["self", *(pid for each in children for pid in each)]
        lines = (
            line for pid in ids for line in Path(f"/proc/{pid}/status").read_text().split("\n")
        )
        return HttpResponse(str(sum(int(x.split()[1]) for x in lines if x.startswith("VmRSS"))))

    urlpatterns[:0] = [path("bare/", bare), path("memory/", memory)]
    return application


if __name__ == "__main__":
    from labsite import cli
    from labsite.server import serve

    serve.APPLICATION = "tests.benchmarks.bare:application"
    cli.main()
elif __name__ != "__mp_main__":  # a worker, asked for the application
    application = with_more_addresses()
