"""A method is a budget file with blanks. This package reads one, and fills it in."""
