"""Reading pasted cells as the samples of a job. Nothing is stored."""

from density.exchange.tables import BadFile, DateQuestion, read_table
from density.lab.models import Lab
from density.samples.jobs import NewSample
from density.samples.pasted_lists import PastedList

from .columns import COLUMNS
from .from_table import samples_in
from .schedule_columns import with_schedule


def read_pasted(text: str, lab: Lab) -> PastedList:
    """The samples under a row of headings, or a `BadFile` with all that is wrong."""
    try:
        listed = samples_in(with_schedule(read_table(text, COLUMNS), lab.hidden_methods), lab)
    except DateQuestion as question:
        raise BadFile(f"{question} Write the dates as 2026-11-03 or 3 Nov 2026.") from None
    samples = [
        NewSample(
            sample.details(lab),
            listed.method_ids(row),
            listed.due.get(row),
            [test.asked_as for test in listed.wanted(row) if not test.method_id],
        )
        for row, sample in listed.samples.items()
    ]
    return PastedList(samples, listed.notes)
