from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="calibration",
            name="notes",
            field=models.JSONField(default=list),
        ),
    ]
