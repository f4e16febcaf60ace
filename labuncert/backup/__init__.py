"""An installation as one file: its rows, stored files and keys. docs/backup.md describes it."""
