"""The keys that laboratories seal their reports with, and the pages for keys and for checking a report."""
