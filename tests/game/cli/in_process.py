"""Runs `regrasp` inside the test's process, which spares it the imports."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

import pytest

from game.cli.app import run


def regrasp(*arguments):
    words, out, err = ["regrasp", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", words),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        run()
    return CompletedProcess(words, ended.value.code, out.getvalue(), err.getvalue())
