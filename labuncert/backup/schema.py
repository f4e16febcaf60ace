"""The tables as they were after given migrations, which need not be all that this release has."""

from collections.abc import Collection

from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model


def unknown_migrations(executor: MigrationExecutor, applied: Collection[str]) -> list[str]:
    known = set()
    for key, migration in executor.loader.disk_migrations.items():
        known |= {".".join(each) for each in (key, *migration.replaces)}
    return sorted(set(applied) - known)


def plan_for(executor: MigrationExecutor, applied: Collection[str]) -> list[tuple[Migration, bool]]:
    """From an empty database to these migrations. A squashed one stands for those that it replaces."""
    return [
        (migration, backwards)
        for migration, backwards in executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
        if all(".".join(key) in applied for key in migration.replaces or [(migration.app_label, migration.name)])
    ]


def models_after(executor: MigrationExecutor, applied: Collection[str]) -> dict[str, type[Model]]:
    """By table name, with the tables of many-to-many fields."""
    nodes = [(migration.app_label, migration.name) for migration, _backwards in plan_for(executor, applied)]
    models = executor.loader.graph.make_state(nodes).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}
