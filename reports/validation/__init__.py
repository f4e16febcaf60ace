"""Software validation (ISO/IEC 17025, 7.11.2): the published examples, run on this installation."""
