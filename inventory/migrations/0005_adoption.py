from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("inventory", "0004_revision_name")]

    operations = [
        migrations.AddField(
            model_name="revision", name="notices", field=models.JSONField(null=True)
        ),
        migrations.AddField(
            model_name="revision", name="reference", field=models.JSONField(null=True)
        ),
    ]
