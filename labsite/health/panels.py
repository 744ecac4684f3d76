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
        # A new lab is not asked for a second place until it has a certificate to lose.
        *([checks.second_place(lab)] if lab.backup_folder or Certificate.objects.exists() else []),
        checks.last_verify(lab),
        checks.disk_space(),
        checks.seal(lab),
    ]
    # A supervisor is told of failures too, since a manager may seldom sign in.
    levels = (checks.Level.BAD, checks.Level.WARNING) if user.can_manage else (checks.Level.BAD,)
    return {
        "checks": [check for check in found if check.level in levels],
        "restores": Restore.objects.filter(closed_at=None),
    }


register("bench.today.notices", Panel("labsite/_today_notices.html", _notices, position=60))
