from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("inventory", "0003_usage")]

    operations = [
        migrations.AddField(
            model_name="revision",
            name="name",
            field=models.CharField(blank=True, db_default="", default="", max_length=200),
        )
    ]
