import gc
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from tests.support.gate import Gate

# The tests in these folders look at whether an approval stored its PDF, or could not.
ABOUT_STORED_PDFS = {"certificates", "audit", "exports", "api"}


def pytest_collection_finish():
    """Collect garbage as seldom as the server does, and never among the tests themselves."""
    gc.set_threshold(20_000)
    gc.freeze()


@pytest.fixture(autouse=True)
def pdf_only_if_needed(request, monkeypatch):
    """Unless a test has `needs_pango`, approving makes a certificate's HTML and not its PDF.

    The PDF is the slowest part of most tests. It is still made when someone asks for it.
    """
    from density.results.certificates import printing
    from density.results.review import sign_off
    from tests.support.pdf_text import needs_pango

    reads_a_pdf = needs_pango.mark in request.node.iter_markers("skipif")
    if not reads_a_pdf and request.path.parent.name not in ABOUT_STORED_PDFS:
        html_only = SimpleNamespace(
            as_html=printing.as_html,
            stored_file=lambda certificate: printing.as_html(certificate.signed),
        )
        monkeypatch.setattr(sign_off, "printing", html_only)


@pytest.fixture
def lab(db):
    from tests.support.example_lab import ExampleLab

    return ExampleLab()


@pytest.fixture
def shared_lab(transactional_db):
    """A lab whose writes are committed, for other threads and the live server to see."""
    from tests.support.example_lab import ExampleLab

    return ExampleLab()


@pytest.fixture(scope="session")
def gate(live_server):
    server = live_server.thread.httpd
    server.set_app(Gate(server.get_app()))
    return server.get_app()


@pytest.fixture
def transactional_db(request, transactional_db):
    """The triggers would refuse the flush that follows the test. The flush puts them back."""
    from tests.support.tampering import drop_triggers

    served = "live_server" in request.fixturenames
    with request.getfixturevalue("gate").opened() if served else nullcontext():
        yield
    drop_triggers()
