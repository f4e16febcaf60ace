"""A laboratory's own list of instruments, read into a plan that says what an import would do."""
