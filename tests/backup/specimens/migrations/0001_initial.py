from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import migrations, models


def fill(apps, _editor):
    specimens = apps.get_model("specimens", "Specimen").objects
    specimens.create(
        label='µΩ "quoted"\r\n\\ 100% \u2028 😀',
        content=bytes(range(256)),
        data={"b": [1e22, -1.5e300, 1e-7, 1.0, 0.1 + 0.2, 2**70], "a": 'not a number: \\" 1e+22'},
        number=0.1 + 0.2,
        amount=Decimal("2.770"),
        at=datetime(2026, 10, 25, 1, 30, 0, 1, UTC),
        day=date(2024, 2, 29),
        clock=time(23, 59, 59, 999999),
        span=timedelta(days=-400, microseconds=7),
        token=UUID(int=17025),
        flag=False,
    )
    specimens.create(label="JSON's null", data=models.Value(None, models.JSONField()), content=b"")
    specimens.create(label="SQL's null")


class Migration(migrations.Migration):
    operations = [
        migrations.CreateModel(
            "Specimen",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("label", models.CharField(max_length=40)),
                ("content", models.BinaryField(null=True)),
                ("data", models.JSONField(null=True)),
                ("number", models.FloatField(null=True)),
                ("amount", models.DecimalField(max_digits=9, decimal_places=3, null=True)),
                ("at", models.DateTimeField(null=True)),
                ("changed_at", models.DateTimeField(auto_now=True)),
                ("day", models.DateField(null=True)),
                ("clock", models.TimeField(null=True)),
                ("span", models.DurationField(null=True)),
                ("token", models.UUIDField(null=True)),
                ("flag", models.BooleanField(null=True)),
            ],
        ),
        migrations.RunPython(fill),
    ]
