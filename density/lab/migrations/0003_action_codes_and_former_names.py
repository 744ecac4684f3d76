from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def recall_former_names(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """From the changes of name that the audit trail holds."""
    entries = apps.get_model("lab", "AuditEntry").objects.filter(kind="lab.user").order_by("pk")
    for person in apps.get_model("lab", "User").objects.all():
        person.former_names = [
            [entry.at.isoformat(), old]
            for entry in entries.filter(record_id=person.pk)
            for what, old, _ in entry.changes
            if what == "Full name" and old
        ]
        if person.former_names:
            person.save(update_fields=["former_names"])


class Migration(migrations.Migration):
    dependencies = [("lab", "0002_sign_ins_and_backups")]

    operations = [
        migrations.AddField(
            model_name="auditentry",
            name="code",
            field=models.CharField(blank=True, max_length=40),
        ),
        migrations.AddField(
            model_name="auditentry",
            name="figures",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="user",
            name="former_names",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.RunPython(recall_former_names, migrations.RunPython.noop),
    ]
