"""Methods, test records, their evaluation and their review."""
