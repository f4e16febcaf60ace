from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("specimens", "0001_initial")]
    operations = [
        migrations.RenameField("specimen", "label", "title"),
        migrations.RunSQL("UPDATE specimens_specimen SET number = 17025 WHERE number IS NULL"),
    ]
