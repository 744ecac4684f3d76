"""Running a command on the test's own lab, without the cost of a process."""

import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, StringIO, TextIOWrapper
from unittest.mock import patch

import pytest

from labsite import cli


def command(*arguments):
    """Its exit status, what it printed, and what it said on standard error."""
    out, errors = TextIOWrapper(BytesIO(), "utf-8", write_through=True), StringIO()
    with (
        patch.dict(os.environ),
        patch.object(sys, "argv", ["densitylab", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(errors),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    return ended.value.code, out.buffer.getvalue().decode(), errors.getvalue()
