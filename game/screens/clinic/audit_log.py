"""The audit log in plain words. The exports hold every detail."""

from collections.abc import Mapping, Sequence
from typing import Any

from decoding.labels import Side
from game.i18n import N_, _
from game.records.model import AuditEntry
from game.screens import words
from game.stimulation.checklist import Attestation
from game.stimulation.status import Audit, Fault, Refusal

_TITLES: dict[str, str] = {
    Audit.CONNECTED: N_("Stimulator connected"),
    Audit.CONFIGURED: N_("Channels set"),
    Audit.ARMED: N_("Armed"),
    Audit.DISARMED: N_("Disarmed"),
    Audit.CURRENT_CHANGED: N_("Current changed"),
    Audit.CONFIRMED: N_("Currents confirmed"),
    Audit.BURST_STARTED: N_("Burst began"),
    Audit.BURST: N_("Burst ended"),
    Audit.WITHHELD: N_("Burst withheld"),
    Audit.FAULT: N_("Stop or fault"),
    Audit.CLOSED: N_("Stimulator closed"),
    "signal-not-saved": N_("Signal not saved"),
}
_ATTESTED: dict[str, str] = {
    Attestation.ASKED: N_("The safety check was confirmed."),
    Attestation.FLAG: N_("From the command line. Nobody was asked the safety check."),
    Attestation.BENCH: N_("Bench test"),
    Attestation.SIMULATED: N_("Simulated stimulator"),
}
_WITHHELD: dict[str, str] = {
    Refusal.NOT_ARMED: N_("The stimulator was not armed."),
    Refusal.NOT_CONFIRMED: N_("The currents were not confirmed."),
    Refusal.LATE: N_("The signal was late."),
    Refusal.ARTIFACT: N_("The signal was disturbed."),
    Refusal.RESTING: N_("The muscle was resting."),
}


def of_session(entries: Sequence[AuditEntry], session_id: int) -> list[AuditEntry]:
    """A session's own entries, led by the arming and titration since the stimulator last closed."""
    lead: list[AuditEntry] = []
    for entry in entries:
        if entry.session_id == session_id:
            return lead + [each for each in entries if each.session_id == session_id]
        if entry.session_id is not None or entry.kind == Audit.CLOSED:
            lead = []
        elif entry.kind in _TITLES:
            lead.append(entry)
    return []


def log_row(entry: AuditEntry) -> tuple[str, str, str]:
    try:
        detail = _describe(entry.kind, entry.detail)
    except (KeyError, TypeError, ValueError, OverflowError):  # an archive may hold any details
        detail = ", ".join(f"{key}: {value}" for key, value in entry.detail.items())
    title = _(_TITLES[entry.kind]) if entry.kind in _TITLES else entry.kind
    return f"{entry.at:%H:%M:%S}", title, detail


def _describe(kind: str, detail: Mapping[str, Any]) -> str:
    match kind:
        case Audit.CONNECTED:
            return _("Simulated stimulator") if detail["device"] == "simulated" else str(detail["device"])
        case Audit.CONFIGURED | Audit.CONFIRMED:
            return words.joined(
                *(_channel(each, "current_ma") for each in detail["prescription"]["channels"])
            )
        case Audit.ARMED:
            return _(_ATTESTED[detail["attested"]])
        case Audit.DISARMED:
            return ""
        case Audit.CURRENT_CHANGED:
            return _("Channel {number}: from {before} to {after} mA").format(
                number=detail["channel"],
                before=words.decimal(detail["from_ma"]),
                after=words.decimal(detail["to_ma"]),
            )
        case Audit.BURST_STARTED | Audit.BURST:
            return _burst(detail, "peak_ma" if kind == Audit.BURST else "current_ma")
        case Audit.WITHHELD:
            return words.joined(_(words.ARMS[Side(detail["side"])]), _(_WITHHELD[detail["reason"]]))
        case Audit.FAULT:
            return words.joined(_(Fault(detail["fault"]).text), detail["detail"])
        case Audit.CLOSED:
            return _("{seconds} s of stimulation in all").format(seconds=words.decimal(detail["dose_s"], 1))
    raise KeyError(kind)


def _channel(channel: Mapping[str, Any], current: str) -> str:
    return _("Channel {number}: {current} mA").format(
        number=channel["number"], current=words.decimal(channel[current])
    )


def _burst(detail: Mapping[str, Any], current: str) -> str:
    """A blinded session has no `sham` and no `duration_s`."""
    return words.joined(
        _("Test burst") if detail["test"] else "",
        _("sham") if detail.get("sham") else "",
        _(words.ARMS[Side(detail["side"])]),
        *(_channel(each, current) for each in detail["channels"]),
        f"{words.decimal(detail['frequency_hz'])} Hz, {detail['width_us']} µs",
        f"{words.decimal(detail['duration_s'], 1)} s" if "duration_s" in detail else "",
    )
