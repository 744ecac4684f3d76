import re

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def keep_only_the_temperatures(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """A reference material's basis was a sentence, such as "Relative to water at 20 °C"."""
    for material in apps.get_model("results", "ReferenceMaterial").objects.all():
        if re.fullmatch(r"Relative to water(?: at|,) [\d./, and]+ °C", material.basis):
            material.basis = " ".join(re.findall(r"\d[\d./]*", material.basis))
            material.save(update_fields=["basis"])


class Migration(migrations.Migration):
    dependencies = [("results", "0006_doubts")]

    operations = [migrations.RunPython(keep_only_the_temperatures, migrations.RunPython.noop)]
