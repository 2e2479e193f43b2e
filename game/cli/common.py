"""Options and output that the commands share."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
DataDir = Annotated[
    Path | None,
    typer.Option("--data-dir", envvar="REGRASP_DATA_DIR", help="Use this folder for patients and sessions."),
]


def print_json(result: Mapping[str, Any]) -> None:
    """What is missing must be None: NaN is not JSON."""
    print(json.dumps(result, allow_nan=False))


def say(message: str) -> None:
    """Tell the user something without spoiling standard output."""
    print(message, file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. The bar goes to standard error, on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda done: bar.update(task, completed=done)
