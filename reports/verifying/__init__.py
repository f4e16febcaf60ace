"""Checking an issued report from the file alone. It needs no database or network, and imports no Django."""
