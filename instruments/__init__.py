"""Instruments, their certificates and their uncertainty components."""
