"""Patients, and their blinding."""

import itertools
import secrets
import sqlite3
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from decoding.labels import Side
from game.errors import UserError
from game.i18n import _
from game.records.audit import audit_row
from game.records.database import Database, Row, insert
from game.records.model import GUEST_ID, Allocation, Diagnosis, Patient
from game.records.values import MAX_NOTE_LENGTH, checked, clean, fold

MAX_ID_LENGTH = 64
MAX_NAME_LENGTH = 200
HEIGHT_RANGE_M = (0.5, 2.5)

_SELECT = """SELECT *,
    (SELECT count(*) FROM sessions WHERE patient_id = patients.id) AS session_count,
    (SELECT max(started) FROM sessions WHERE patient_id = patients.id) AS last_session
    FROM patients"""


class Patients:
    def __init__(self, database: Database, clock: Callable[[], datetime]) -> None:
        self._database, self._clock = database, clock

    def add(self, patient: Patient) -> Patient:
        row = patient_row(patient)
        if row["id"].casefold() == GUEST_ID or not self._insert(row):
            raise UserError(_("The ID {id} is in use already. Choose another.").format(id=row["id"]))
        return self.get(row["id"])

    def update(self, patient: Patient) -> Patient:
        row = patient_row(patient)
        patient_id = self.get(row.pop("id")).id
        changes = ", ".join(f"{column} = ?" for column in row)
        self._database.change(f"UPDATE patients SET {changes} WHERE id = ?", *row.values(), patient_id)
        return self.get(patient_id)

    def find(self, patient_id: str) -> Patient | None:
        rows = self._database.rows(f"{_SELECT} WHERE id = ?", clean(patient_id))
        return to_patient(rows[0]) if rows else None

    def get(self, patient_id: str) -> Patient:
        if (patient := self.find(patient_id)) is None:
            message = _("No patient has the ID {id}. See `regrasp patients list`, or add the patient first.")
            raise UserError(message.format(id=clean(patient_id)))
        return patient

    def search(self, text: str = "", archived: bool = False) -> list[Patient]:
        """Those whose ID or name has every word of `text`, by name. `archived` adds the archived ones."""
        rows = self._database.rows(f"{_SELECT} WHERE id != ? AND archived <= ?", GUEST_ID, archived)
        words = fold(text).split()
        found = [row for row in rows if all(word in fold(f"{row['id']} {row['name']}") for word in words)]
        return sorted(map(to_patient, found), key=lambda patient: (fold(patient.name), patient.id))

    def guest(self) -> Patient:
        """Who plays when no patient is chosen."""
        if self.find(GUEST_ID) is None:
            self._insert(patient_row(Patient(GUEST_ID, "Guest", Side.RIGHT)))
        return self.get(GUEST_ID)

    def next_id(self) -> str:
        taken = {row["id"].upper() for row in self._database.rows("SELECT id FROM patients")}
        return next(
            free for n in itertools.count(len(taken - {"GUEST"}) + 1) if (free := f"P{n:03}") not in taken
        )

    def alias(self, patient_id: str) -> tuple[str, timedelta]:
        """The random name and date shift that pseudonymised exports use, the same every time."""
        row = self._row(patient_id)
        return row["pseudonym"], timedelta(days=row["date_shift_days"])

    def allocate(self, patient_id: str, allocation: Allocation) -> None:
        """Put a patient in an arm of a study. From now on the sessions of either arm are blinded."""
        row = self._row(patient_id)
        if row["blinded"]:
            raise UserError(
                _("{id} is blinded already. Unblind first to change the arm.").format(id=row["id"])
            )
        with self._database.transaction() as connection:
            connection.execute(
                "UPDATE patients SET allocation = ?, blinded = 1 WHERE id = ?", (allocation, row["id"])
            )
            insert(
                connection,
                "audit",
                audit_row(row["id"], self._clock(), "allocated", {"sham_arm": allocation}),
            )

    def plays_sham(self, patient_id: str) -> bool:
        """For wiring a session. Never show the answer."""
        return self._row(patient_id)["allocation"] == Allocation.SHAM

    def unblind(self, patient_id: str, reason: str) -> Allocation:
        """Reveal the arm in every query and export, end the allocation, and log why."""
        row = self._row(patient_id)
        if not row["blinded"]:
            raise UserError(_("{id} is not blinded, so there is nothing to reveal.").format(id=row["id"]))
        if not (reason := checked(reason, _("The reason"), MAX_NOTE_LENGTH)):
            raise UserError(_("Give the reason for unblinding: it goes into the audit log."))
        # With no allocation, only a session played as sham can have blinded the patient.
        arm = Allocation(row["allocation"] or Allocation.SHAM)
        with self._database.transaction() as connection:
            connection.execute(
                "UPDATE patients SET allocation = NULL, blinded = 0 WHERE id = ?", (row["id"],)
            )
            connection.execute("UPDATE sessions SET blinded = 0 WHERE patient_id = ?", (row["id"],))
            insert(connection, "audit", audit_row(row["id"], self._clock(), "unblinded", {"reason": reason}))
        return arm

    def _row(self, patient_id: str) -> sqlite3.Row:
        return self._database.rows("SELECT * FROM patients WHERE id = ?", self.get(patient_id).id)[0]

    def _insert(self, row: dict[str, Any]) -> bool:
        alias = {"pseudonym": secrets.token_hex(5).upper(), "date_shift_days": -30 - secrets.randbelow(700)}
        alias["pseudonym"] = f"R{alias['pseudonym']}"  # a spreadsheet must not take it for a number
        with self._database.transaction() as connection:
            if connection.execute("SELECT 1 FROM patients WHERE id = ?", (row["id"],)).fetchone():
                return False
            insert(connection, "patients", row | alias)
        return True


def patient_row(patient: Patient) -> dict[str, Any]:
    """What a user may set, checked."""
    patient_id = " ".join(checked(patient.id, _("The ID"), MAX_ID_LENGTH).split())
    name = checked(patient.name, _("The name"), MAX_NAME_LENGTH)
    if not patient_id or not name:
        raise UserError(_("A patient needs an ID and a name. Fill in both."))
    if patient.height_m is not None and not HEIGHT_RANGE_M[0] <= patient.height_m <= HEIGHT_RANGE_M[1]:
        raise UserError(_("The height must lie between 50 and 250 cm. Correct it, or leave it out."))
    return {
        "id": patient_id,
        "name": name,
        "side": Side(patient.side),
        "diagnosis": Diagnosis(patient.diagnosis),
        "at_or_above_t6": bool(patient.at_or_above_t6),
        "height_m": patient.height_m,
        "notes": checked(patient.notes, _("The note"), MAX_NOTE_LENGTH),
        "archived": bool(patient.archived),
    }


def to_patient(row: Row) -> Patient:
    return Patient(
        id=row["id"],
        name=row["name"],
        side=Side(row["side"]),
        diagnosis=Diagnosis(row["diagnosis"]),
        at_or_above_t6=bool(row["at_or_above_t6"]),
        height_m=row["height_m"],
        notes=row["notes"],
        archived=bool(row["archived"]),
        blinded=bool(row["blinded"]),
        session_count=row["session_count"],
        last_session=datetime.fromisoformat(row["last_session"]) if row["last_session"] else None,
    )
