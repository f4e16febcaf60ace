"""An app of migrations only, with every kind of field. Its second migration plays a later release."""
