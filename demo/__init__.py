"""The demonstration laboratory, filled through the real services."""
