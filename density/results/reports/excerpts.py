"""What a report takes from a certificate's snapshot. Nothing is worked out again."""

from collections.abc import Iterator

from density.bench.summary.parts import ReadingRow, RunSummary
from density.methods.catalogue import methods
from density.methods.declaration import Method
from density.methods.outcome import Statement
from density.results.certificates.layout import Layout, build_layout
from density.results.certificates.snapshot.reader import SignedSnapshot

from .snapshot import Note, NoteKind, ReportedReference, ReportedResult, ReportedTest


def excerpt(signed: SignedSnapshot) -> ReportedTest:
    test, layout = signed.test, build_layout(signed)
    references = _references(signed, layout)
    numbered = [link.statement for link in test.links if link.reference_number]
    statements = [each for each in test.statements if each not in (*references, *numbered)]
    if test.tested_at or not signed.method.in_the_field:
        place = test.tested_at or f"The laboratory, {', '.join(signed.lab.address.splitlines())}"
    else:
        place = "Not recorded"
    statements.append(Statement("Place of test", place, typed=True))
    return ReportedTest(
        certificate=signed.number,
        run=signed.run,
        method=signed.method,
        sample=signed.sample,
        tested_on=test.tested_on,
        basis=test.basis,
        results=[
            ReportedResult(
                key=result.key,
                label=result.label,
                value=result.value,
                unit=result.unit,
                headline=result.headline,
                beyond_method=result.beyond_method,
                expanded=result.expanded or "",
                verdict=result.verdict,
            )
            for result in layout.results
        ],
        has_uncertainty_gaps=layout.with_uncertainty and bool(signed.uncertainty.gaps),
        conformity=signed.conformity,
        statements=statements,
        references=references,
        notes=list(_notes(signed, layout)),
        repeats=signed.repeats.run if signed.repeats else "",
        reference_density=_reference_density(signed, layout),
    )


def _references(signed: SignedSnapshot, layout: Layout) -> list[Statement]:
    """The figures behind a result that rests on another test, and their sources.

    A method asks for those once for the whole run. A numbered reference density is left out.
    """
    test, method = signed.test, methods().get(signed.method.id)
    borrowing = {output.key for output in method.outputs if output.borrows} if method else set()
    if method and not any(result.key in borrowing for result in test.results):
        return []
    left_out = {key for link in test.links if link.reference_number for key in link.fills}
    left_out |= _own_figures(method, test) if method else set()
    figures = [_figure(row) for row in layout.whole_run_rows if row.key not in left_out]
    rows = (row for row in test.readings if row.whole_run and row.key not in left_out)
    typed = {row.values[0] for row in rows if row.is_statement}
    linked = [link.statement for link in test.links]
    sources = [s for s in test.statements if s.typed and s.text in typed and s not in linked]
    return figures + sources + [link.statement for link in test.links if not link.reference_number]


def _own_figures(method: Method, test: RunSummary) -> set[str]:
    """The keys of what a run is asked once, and yet finds for itself: its mould, and its peak."""
    steps = method.steps_for(test.option_values) if method.series else ()
    return {e.key for step in steps for e in step.entries if e.of_mould or step.reads_curve}


def _reference_density(signed: SignedSnapshot, layout: Layout) -> ReportedReference | None:
    for link in signed.test.links:
        if link.reference_number:
            figures = [_figure(row) for row in layout.whole_run_rows if row.key in link.fills]
            return ReportedReference(link.reference_number, link.certificate, figures, link.source)
    return None


def _figure(row: ReadingRow) -> Statement:
    return Statement(row.label, f"{row.values[0]} {row.unit}".strip(), typed=not row.numeric)


def _notes(signed: SignedSnapshot, layout: Layout) -> Iterator[Note]:
    for departure in layout.departures:
        yield Note(NoteKind.DEPARTURE, departure)
    for doubt in layout.concessions:
        assert doubt.concession
        granted = f"Concession by {doubt.concession.by}: {doubt.concession.reason}"
        yield Note(NoteKind.DEPARTURE, doubt.message, granted)
    if layout.retest:
        yield Note(NoteKind.RETEST, typed=layout.retest)
    for determination, figures in layout.set_aside:
        gave = f" ({figures})" if figures else ""
        opening = f"{signed.test.noun.capitalize()} {determination.number}{gave} was set aside:"
        yield Note(NoteKind.OTHER, opening, determination.set_aside)
    if signed.test.remarks:
        yield Note(NoteKind.OTHER, typed=signed.test.remarks)
    if signed.approval.also_tested:
        yield Note(
            NoteKind.OTHER,
            "Its certificate’s approver also took part in the test: this laboratory’s one-person "
            "rule allows it, and there was no independent review.",
        )
