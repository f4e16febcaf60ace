"""Stage 5: propagation of distributions (JCGM 101)."""
