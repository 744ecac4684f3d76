"""What Today says about the installation. It says nothing while all is well."""

from density.lab.models import Lab, Restore, User
from density.results.models import Certificate
from density.ui.panels import Panel, register


def _notices(user: User) -> dict[str, object]:
    from . import checks  # it loads the seal's libraries, which would slow every command

    if not user.can_approve:
        return {}
    lab = Lab.current()
    found = [
        checks.last_backup(lab),
        checks.last_verify(lab),
        checks.disk_space(),
        checks.seal(lab),
    ]
    # A new lab is not asked for a second place until it has a certificate to lose.
    if lab.backup_folder or (user.can_manage and Certificate.objects.exists()):
        found.insert(1, checks.second_place(lab))
    # A supervisor is told of failures too, since a manager may seldom sign in.
    levels = (checks.Level.BAD, checks.Level.WARNING) if user.can_manage else (checks.Level.BAD,)
    return {
        "checks": [check for check in found if check.level in levels],
        "restores": Restore.objects.filter(closed_at=None),
    }


register("bench.today.notices", Panel("labsite/_today_notices.html", _notices, position=60))
