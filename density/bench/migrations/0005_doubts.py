import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bench", "0004_more_indexes"),
        ("equipment", "0002_doubts"),
    ]

    operations = [
        migrations.AddField(
            model_name="concession",
            name="key",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="findingcomment",
            name="figures",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="reading",
            name="adopted",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="equipment.event",
            ),
        ),
        migrations.AddField(
            model_name="reading",
            name="weighed_again",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="run",
            name="is_separate",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="run",
            name="repeats",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="retests",
                to="bench.run",
            ),
        ),
    ]
