"""Work that runs beside the frame loop, and the dialog that waits for it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from game.i18n import _
from game.screens import kit as ui
from game.screens.kit import Action
from game.screens.screen import Dialog
from game.session.background import in_background

if TYPE_CHECKING:
    from game.screens.console import Console

Progress = Callable[[float], None]


class Cancelled(Exception):
    """Raised into the work by its next report of progress."""


class Job:
    def __init__(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] | None,
        discard: Callable[[Any], object] | None,
    ) -> None:
        self.done, self._discard = done, discard
        self.share: float | None = None
        self.cancelled = False
        self.dialog: Dialog | None = None
        self.future = in_background(lambda: work(self._report), "console job")

    def cancel(self) -> None:
        self.cancelled = True

    def abandon(self) -> None:
        """Wait for the work to end, so that it leaves no file half written and no device open."""
        self.cancel()
        if self.future.exception() is None and self._discard is not None:
            self._discard(self.future.result())

    def _report(self, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        self.share = share


class Busy(Dialog):
    width = 420.0

    def __init__(self, app: Console, title: str, job: Job, cancellable: bool) -> None:
        super().__init__(app, title)
        self._job, self._cancellable = job, cancellable

    def draw(self) -> None:
        ui.progress(self._job.share)

    def actions(self) -> Sequence[Action]:
        return (
            [Action(_("Cancel"), self.cancel, enabled=not self._job.cancelled)] if self._cancellable else []
        )

    def cancel(self) -> None:
        if self._cancellable:
            self._job.cancel()
