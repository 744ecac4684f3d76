"""Many approved results at little cost, and reading a chart as a person would."""

from copy import deepcopy
from fractions import Fraction

from django.db.models import QuerySet

from density.bench.models import Determination, Run
from density.results.certificates.snapshot.drafts import build_draft
from density.results.models import Certificate, CertificateIndex
from density.results.review import sign_off
from density.samples.models import Sample
from tests.support.example_lab import digest, state


def issue(lab, run):
    """Submit and approve it, with no PDF."""
    draft = build_draft(state(lab.submit(run)))
    accepted = [each.token for each in sign_off.warnings_to_accept(draft)]
    return sign_off.issue(
        by=lab.supervisor, run_id=run.pk, draft_digest=digest(run), accepted=accepted
    )


def copies(certificate, count, change=lambda snapshot, n: None, *, same_sample=False):
    """More runs like this one, written straight to the database. `change` edits each snapshot."""
    run, start = certificate.run, Run.objects.count()
    numbers = range(start, start + count)
    samples = [run.sample] * count
    if not same_sample:
        samples = _add(Sample, (_like(run.sample, number=f"S-X-{n}") for n in numbers))
    pairs = zip(numbers, samples, strict=True)
    runs = _add(Run, (_like(run, number=f"R-X-{n}", sample_id=s.pk) for n, s in pairs))
    columns = list(run.determinations.all())
    _add(Determination, (_like(each, run_id=new.pk) for new in runs for each in columns))

    def signed(n, new):
        frozen = deepcopy(certificate.snapshot)
        change(frozen, n)
        return _like(
            certificate, number=new.number, code=new.number, run_id=new.pk, snapshot=frozen
        )

    issued = _add(Certificate, (signed(n, new) for n, new in enumerate(runs)))
    pairs = zip(issued, samples, strict=True)
    index = certificate.index
    _add(CertificateIndex, (_like(index, certificate_id=c.pk, sample_id=s.pk) for c, s in pairs))
    return runs


def _like(record, **changed):
    kept = {f.attname: getattr(record, f.attname) for f in record._meta.fields if not f.primary_key}
    return type(record)(**kept | changed)


def _add(model, records):
    return QuerySet(model).bulk_create(records, batch_size=200)


def set_result(snapshot, key, value):
    next(each for each in snapshot["test"]["results"] if each["key"] == key)["value"] = value


class Drawn:
    """The chart on a page whose description has these words."""

    def __init__(self, page, words=""):
        plots = page.html.select("svg.plot")
        self.svg = next(plot for plot in plots if words in plot["aria-label"])

    def labels(self, axis):
        return [each.get_text() for each in self.svg.select(f"text.{axis}")]

    def read(self, axis, position):
        """The value at a position, going by the first and last of the axis's printed labels."""
        ticks = self.svg.select(f"text.{axis}")
        (p0, v0), (p1, v1) = (
            (Fraction(tick[axis].rstrip("%")), Fraction(tick.get_text().replace(",", ".")))
            for tick in (ticks[0], ticks[-1])
        )
        return float(v0 + (v1 - v0) * (Fraction(position.rstrip("%")) - p0) / (p1 - p0))

    def dots(self, axis, kind="dot"):
        return [self.read(axis, dot.parent[axis]) for dot in self.svg.select(f"path.{kind}")]

    def lines(self, axis, kind):
        return [self.read(axis, line[f"{axis}1"]) for line in self.svg.select(f"line.{kind}")]

    @property
    def links(self):
        return [link["href"] for link in self.svg.select("a")]
