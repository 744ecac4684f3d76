"""Comparing reports with their certificates. As a program, it does so for a whole lab."""

import json
import re

from bs4 import BeautifulSoup

SECOND_UNIT = re.compile(r"\(lb/ft³\)")  # it heads the bracketed figure, under the main one


def misprinted(content, certificates):
    """The main results that are not in their certificate's row, under their own name and unit."""
    from density.methods.rounding import with_decimal_mark
    from density.results.reports import printing

    def squeezed(text):
        return "".join(text.replace("†", "").split())

    page, wrong = BeautifulSoup(printing.as_html(content), "html.parser"), []
    sources = {next(cell.stripped_strings): cell for cell in page.select("td.source")}
    for certificate in certificates:
        row = sources[certificate.number].find_parent("tbody")
        heads = [squeezed(SECOND_UNIT.sub("", th.text)) for th in row.parent.select("th.figure")]
        cells = [next(cell.stripped_strings) for cell in row.select("td.figure")]
        for result in (each for each in certificate.signed.test.results if each.headline):
            label, value = (
                with_decimal_mark(text, content.lab.decimal_mark)
                for text in (result.label, result.value)
            )
            if (squeezed(label + result.unit), value) not in zip(heads, cells, strict=True):
                wrong.append(f"{certificate}: {label}")
    return wrong


def check_the_lab():
    """Print even those that are in doubt, superseded or withdrawn."""
    from dataclasses import replace

    from density.results.models import Certificate
    from density.results.reports.drafts import build_draft
    from density.results.reports.scope import Scope, as_candidates
    from density.samples.models import Project

    count, wrong = 0, []
    for project in Project.objects.all():
        scope = Scope(project, None, list(project.samples.values_list("number", flat=True)))
        certificates = Certificate.objects.filter(index__project=project)
        tests = [each.test for each in as_candidates(certificates, project)]
        draft = build_draft(scope, [test.certificate for test in tests])
        wrong += misprinted(replace(draft.content, tests=tests), certificates)
        count += len(tests)
    return count, wrong


if __name__ == "__main__":
    from labsite.startup import open_database

    open_database()
    print(json.dumps(check_the_lab()))
