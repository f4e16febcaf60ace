"""SVG drawn once for both pages and PDFs: plain attributes only, and text that stays text."""
