"""`regrasp sessions`: the scoreboard on the terminal."""

from typing import Annotated

import typer

from game.cli.common import DataDir, JsonFlag, print_json
from game.cli.listing import Since, Until, print_table

_ONLY_IN_JSON = ("scene", "calibration_trials", "median_latency_s", "sham", "recording")


def sessions(
    patient: Annotated[
        str | None, typer.Option(metavar="ID", help="Default: everyone, guest included.")
    ] = None,
    since: Since = None,
    until: Until = None,
    as_json: JsonFlag = False,
    data_dir: DataDir = None,
) -> None:
    """List sessions, oldest first."""
    from game.records.store import Store
    from game.reports.chance import chance_level

    with Store(data_dir) as store:
        patient_id = None if patient is None else store.patients.get(patient).id
        rows = [
            {
                "id": session.id,
                "patient": session.plan.patient_id,
                "started": session.started.isoformat() if as_json else f"{session.started:%Y-%m-%d %H:%M}",
                "protocol": session.plan.protocol,
                "scene": session.plan.scene,
                "status": session.status,
                "trials": session.trials,
                "calibration_trials": session.calibration_trials,
                "score": session.tally.wins,
                "hit_rate": session.tally.hit_rate,
                "false_trigger_rate": session.tally.false_trigger_rate,
                "chance_level": chance_level(session.tally),
                "median_latency_s": session.median_latency_s,
                "marks": session.marks,
                "sham": session.sham,
                "recording": None
                if session.blinded
                else (path := store.sessions.recording(session.id)) and str(path),
            }
            for session in store.sessions.of(patient_id, since, until)
        ]
    if as_json:
        print_json({"sessions": rows})
    else:
        print_table(
            [{key: row[key] for key in row if key not in _ONLY_IN_JSON} for row in rows], "No sessions."
        )
