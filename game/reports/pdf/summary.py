"""The first page: all that a doctor needs, in a minute."""

from collections import Counter

from reportlab.graphics.shapes import Drawing, Rect
from reportlab.platypus import Flowable, KeepInFrame, PageBreak, Spacer, Table

from decoding.labels import Side
from game.i18n import N_, _
from game.records.model import Diagnosis, Status
from game.reports.cases import Case
from game.reports.chance import beats_chance
from game.reports.measures import ARM_METRICS, evaluations, ranges_deg, reference_note
from game.reports.pdf import style
from game.reports.pdf.plot import chart_grid
from game.reports.pdf.style import MUTED, heading, remark, text, with_marks
from game.reports.progress import Change, PatientProgress, pool, pooled_ends
from game.reports.series import Chart

_DIAGNOSES = {Diagnosis.STROKE: N_("Stroke"), Diagnosis.SPINAL_CORD_INJURY: N_("Spinal cord injury")}
_SIDES = {Side.LEFT: N_("Left arm affected"), Side.RIGHT: N_("Right arm affected")}
_SCALES_SHOWN = 4
_BAR_LENGTH = 160
_NOTABLE_DISCOMFORT = 4


def summary(case: Case, progress: PatientProgress) -> list[Flowable]:
    page = _title(progress)
    if progress.caution:
        page.append(style.banner(progress.caution))
    if not progress.sessions and not progress.scores:
        return [*page, text(_("No sessions or scores in this period."), spaceBefore=14)]
    if progress.sessions:
        page.append(_tiles(progress))
    if findings := _findings(case, progress):
        page += [heading(_("In brief"))[-1], *(text(line, spaceAfter=2) for line in findings)]
    if progress.changes:
        page += _changes(progress)
    if charts := first_page_charts(progress):
        page += [Spacer(0, 12), *chart_grid(charts, len(charts), 165)]
    # With no trend to draw, the little that follows belongs on the same page.
    return [KeepInFrame(style.WIDTH, style.HEIGHT, page, mode="shrink"), PageBreak()] if charts else page


def first_page_charts(progress: PatientProgress) -> list[Chart]:
    main = [chart for chart in progress.charts if chart.key in ("rates", "arm")]
    dose = [chart for chart in progress.charts if chart.key == "active"]
    return [chart for chart in (*main, *progress.scale_charts, *dose) if chart.shows_trend][:2]


def _title(progress: PatientProgress) -> list[Flowable]:
    patient = progress.patient
    facts = [_("ID {id}").format(id=patient.id)] if patient.name else [_("Pseudonymised; dates are shifted")]
    if patient.diagnosis in _DIAGNOSES:
        facts.append(_(_DIAGNOSES[patient.diagnosis]))
    if patient.at_or_above_t6:
        facts.append(_("Injury at or above T6"))
    facts.append(_(_SIDES[patient.side]))
    if days := [s.started.date() for s in progress.sessions] + [score.day for score in progress.scores]:
        first, last = min(days), max(days)
        facts.append(str(first) if first == last else _("{first} to {last}").format(first=first, last=last))
    return [
        text(_("Arm rehabilitation: progress report"), 10, style.ACCENT, bold=True),
        text(" ".join((patient.name or patient.id).split()), 21, bold=True),
        text("  ·  ".join(facts), 9.5, MUTED),
    ]


def _tiles(progress: PatientProgress) -> Table:
    tiles = (
        (str(len(progress.charted)), _("Sessions")),
        (str(progress.repetitions), _("Repetitions")),
        (_minutes(progress.active_min), _("Active time")),
        (_minutes(progress.stimulation_min) if progress.stimulation_min else "–", _("Stimulation")),
    )
    look = [
        ("BACKGROUND", (0, 0), (-1, -1), style.PAPER),
        ("LINEAFTER", (0, 0), (-2, -1), 5, "white"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *style.padding(11, 6),
    ]
    cells = [[text(value, 16, bold=True), text(label, 8, MUTED)] for value, label in tiles]
    return Table([cells], [style.WIDTH / len(cells)] * len(cells), style=look, spaceBefore=10)


def _minutes(minutes: float) -> str:
    if minutes >= 120:
        return f"{round(minutes) // 60} h {round(minutes) % 60:02}"
    if 0 < minutes < 1:
        return f"{60 * minutes:.0f} s"
    return f"{minutes:.1f} min" if 0 < minutes < 10 else f"{minutes:.0f} min"


def _findings(case: Case, progress: PatientProgress) -> list[str]:
    lines = []
    rows = {change.key: change for change in progress.changes}
    if (fma := rows.get("scale/FMA-UE")) and fma.first:
        verdicts = {
            True: _("FMA-UE rose from {first} to {latest}. A change of about 5 points matters clinically."),
            False: _("FMA-UE fell from {first} to {latest}. A change of about 5 points matters clinically."),
            None: _(
                "FMA-UE went from {first} to {latest}, short of the 5 points or so that matter clinically."
            ),
        }
        lines.append(verdicts[fma.better].format(first=fma.first, latest=fma.latest))
    if hits := rows.get("hit_rate"):
        latest = pooled_ends(progress.charted)[1]
        if any(session.blinded or session.sham for session in latest):
            line = _(
                "EEG control is not judged where feedback may be random: {hits} hits, {false} false triggers."
            )
        elif beats_chance(pool(latest)):
            line = _("EEG control is above chance: {hits} hits against {false} false triggers.")
        else:
            line = _("EEG control cannot be told from chance: {hits} hits against {false} false triggers.")
        lines.append(
            with_marks(line.format(hits=hits.latest, false=rows["false_trigger_rate"].latest), hits.marks)
        )
    if joints := rows.get("joint_amplitude"):
        line = _("The joints move through {latest} of the reference range.")
        if joints.first:
            line = _("The joints move through {latest} of the reference range; at the start, {first}.")
        lines.append(with_marks(line.format(first=joints.first, latest=joints.latest), joints.marks))
    return lines + _concerns(case, progress)


def _concerns(case: Case, progress: PatientProgress) -> list[str]:
    lines = []
    attended = {session.id for session in progress.sessions if session.attended}
    faults = sum(
        e.kind == "fault" and e.session_id in (None, *attended) and not e.marks for e in case.audit()
    )
    if faults:
        lines.append(
            _("Stimulation stops and faults: {count}; they are listed further on.").format(count=faults)
        )
    discomfort = [session.ratings.discomfort or 0 for session in progress.charted]
    if max(discomfort, default=0) >= _NOTABLE_DISCOMFORT:
        worst = progress.charted[discomfort.index(max(discomfort))]
        line = _("The patient rated discomfort as high as {rating} of 10, on {day}.")
        lines.append(line.format(rating=max(discomfort), day=worst.started.date()))
    statuses = Counter(session.status for session in progress.charted)
    if early := statuses[Status.STOPPED] + statuses[Status.INTERRUPTED]:
        lines.append(
            _("Sessions that ended early: {count} of {total}.").format(count=early, total=statuses.total())
        )
    return lines


def _changes(progress: PatientProgress) -> list[Flowable]:
    scales = [change for change in progress.changes if change.key.startswith("scale/")]
    shown = scales[:_SCALES_SHOWN] + [change for change in progress.changes if change not in scales]
    colours = {True: style.GOOD, False: style.WARNING, None: style.INK}
    words = {True: _("better"), False: _("worse"), None: ""}
    groups = [_group(change) for change in shown]
    rows = [
        [
            text(group if index == groups.index(group) else "", 8, MUTED),
            with_marks(change.label, change.marks),
            change.first or "–",
            text(change.latest, 9, bold=True, right=True),
            text(change.change, 9, colours[change.better], right=True),
            text(words[change.better], 9, colours[change.better]),
        ]
        for index, (group, change) in enumerate(zip(groups, shown, strict=True))
    ]
    header = ("", _("Measure"), _("At the start"), _("Latest"), _("Change"), "")
    notes = []
    if len(scales) > _SCALES_SHOWN:
        notes.append(_("More scales follow."))
    if (count := len(pooled_ends(progress.charted)[1])) > 1:
        notes.append(
            _("EEG figures pool the first {count} sessions and the latest {count}.").format(count=count)
        )
    if any(change.key in ARM_METRICS for change in shown):
        evaluated = evaluations(progress.charted)
        source = _("Arm figures are from {protocol}; exercises in its latest session: {count}.")
        notes.append(
            source.format(protocol=evaluated[-1].plan.protocol, count=len(ranges_deg(evaluated[-1])))
        )
        notes.append(reference_note(evaluated))
    if any(change.first for change in shown):
        title, table = (
            _("Start and latest"),
            style.table(header, rows, (2, 5, 1.6, 1.5, 1.5, 1), (2, 3, 4), 9),
        )
    else:
        only = [[row[0], row[1], row[3], _bar(change)] for row, change in zip(rows, shown, strict=True)]
        title, table = (
            _("Results"),
            style.table(("", _("Measure"), _("Latest"), ""), only, (2, 4.8, 1.3, 4.5), (2,), 9),
        )
    return [heading(title)[-1], table, remark(" ".join(notes))]


def _bar(change: Change) -> Flowable | str:
    if change.percent is None:
        return ""
    colour = {"false_trigger_rate": style.WARNING, "chance": MUTED}.get(change.key, style.ACCENT)
    length = _BAR_LENGTH * min(max(change.percent, 0), 100) / 100
    bar = Drawing(_BAR_LENGTH + 6, 11)
    bar.add(Rect(6, 1, _BAR_LENGTH, 8, fillColor=style.PAPER, strokeColor=None))
    bar.add(Rect(6, 1, length, 8, fillColor=colour, strokeColor=None))
    return bar


def _group(change: Change) -> str:
    if change.key.startswith("scale/"):
        return _("Clinical scales")
    return _("Arm movement") if change.key in ARM_METRICS else _("EEG control")
