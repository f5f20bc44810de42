from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("refdata", "0003_communes")]

    operations = [
        migrations.AddField(
            model_name="edition",
            name="cover_year",
            field=models.PositiveSmallIntegerField(
                null=True, verbose_name="année de l’occupation des sols"
            ),
        ),
        migrations.AddField(
            model_name="edition",
            name="follows",
            field=models.SlugField(blank=True, db_index=False, verbose_name="suit les règles de"),
        ),
        migrations.AddField(
            model_name="edition",
            name="is_partial",
            field=models.BooleanField(
                default=False, verbose_name="ne couvre qu’une partie des communes"
            ),
        ),
    ]
