"""What the audit trail can record. An action is a code and figures; its words are made here.

Codes and the names of figures are stored, so they never change. The words may.
"""

from collections.abc import Mapping
from datetime import datetime

from density.lab import clock

WORDS = {
    # Any record.
    "added": "Added",
    "edited": "Edited",
    "corrected": "Corrected",
    "voided": "Voided",
    # The lab and its people.
    "set-up": "Set up",
    "changed-method-settings": "Changed the method settings",
    "changed-authorisations": "Changed the authorisations",
    "changed-password": "Changed the password",
    "locked-out": "Locked out after {attempts} wrong passwords",
    "replaced-seal": "Replaced the seal",
    "replaced-key": "Went on with a new secret.key",
    "asked-for-backup": "Asked for a backup",
    "restored": "Restored from the backup of {moment}",
    "found-older-database": "Found that the database had gone back to {moment}",
    "closed-restore": "Redid the work that was lost after {moment}",
    "raised-numbers": "Raised the next numbers",
    "confirmed-clock": "Confirmed the clock, though a record is dated {moment}",
    "made-token": "Made",
    "revoked-token": "Revoked",
    # Samples and projects.
    "registered": "Registered",
    "read-ags": "Read an AGS file",
    "request-revised": "Request revised by the client",
    "request-answered": "Request answered",
    "run-moved-away": "Moved {run} to {sample}",
    "run-moved-here": "Moved {run} here from {sample}",
    "added-specification": "Added a specification",
    "changed-specification": "Changed a specification",
    "retired-specification": "Retired a specification",
    "added-reference": "Added reference density {number}",
    "updated-reference": "Reference density {number} was amended",
    "retired-reference": "Retired reference density {number}",
    "reinstated-reference": "Reinstated reference density {number}",
    "withdrew-reference": "Withdrew reference density {number}",
    "named-samples": "Named its samples",
    # Jobs and requested tests.
    "booked-in": "Booked in",
    "added-samples": "Added samples",
    "sample-left": "{sample} left the job",
    "sample-joined": "{sample} joined the job",
    "requested": "Requested a test",
    "changed-request": "Changed a requested test",
    "cancelled-request": "Cancelled a requested test",
    "reinstated-request": "Reinstated a requested test",
    # Attachments.
    "attached": "Attached {file}",
    "removed-attachment": "Removed the attachment {file}",
    # Equipment.
    "calibration-passed": "Calibration: passed",
    "calibration-failed": "Calibration: failed",
    "calibration-voided": "Voided the calibration of {day}",
    "check-passed": "Routine check: passed",
    "check-failed": "Routine check: failed",
    "check-voided": "Voided the routine check of {day}",
    "withdrawn-from-use": "Withdrawn",
    "returned-to-use": "Returned to use",
    "closed-recall": "Closed the recall",
    # Runs.
    "started": "Started",
    "imported": "Imported",
    "copied": "Made up, as a copy of {run}",
    "entered": "Entered",
    "weighed-again": "Weighed again",
    "not-saved": "Not saved: typed on a page that was out of date",
    "added-determination": "Added determination {number}",
    "set-aside": "Set determination {number} aside",
    "added-point": "Added point {number}",
    "set-point-aside": "Set point {number} aside",
    "commented": "Commented on a warning",
    "conceded": "Granted a concession",
    "submitted": "Submitted",
    "taken-back": "Taken back from review",
    "returned": "Returned",
    "accepted": "Accepted a warning",
    "approved": "Approved as {certificate}",
    # Certificates.
    "reopened": "Reopened to amend {certificate}",
    "dropped-amendment": "Dropped the amendment of {certificate}",
    "withdrew": "Withdrew {certificate}",
    "let-stand": "Decided that {certificate} stands",
    "compared": "Compared {certificate} with another lab",
    "voided-comparison": "Voided a comparison",
    # Lots.
    "joined-lot": "Put in a lot",
    "left-lot": "Taken out of a lot",
    "took-out-sample": "Took {sample} out",
    "counted-retest": "Decided that the retest {certificate} counts",
    "did-without-result": "Decided to judge the lot without the lost result of {run}",
    "declined-retest": "Decided that the retest {certificate} does not count",
    # Reports.
    "issued-report": "Issued {report}",
    "withdrew-report": "Withdrew {report}",
    # Sending.
    "changed-recipients": "Changed the recipients",
    "changed-mail-server": "Changed the mail server",
}
# Any action may have the figure `route`, for how it reached the server.
_ROUTES = {
    "": "",
    "device": " on a device at {time} on {day}",
    "import": " by import",
    "api": " through the API",
}


def describe_action(code: str, figures: Mapping[str, str]) -> str:
    """An action in words. The figures `day` and `moment` are ISO 8601, in the lab's own time."""
    shown = dict(figures)
    if "day" in figures:
        shown["day"] = clock.format_day(figures["day"])
    if "moment" in figures:
        shown["moment"] = clock.format_moment(datetime.fromisoformat(figures["moment"]))
    return (WORDS[code] + _ROUTES[figures.get("route", "")]).format(**shown)
