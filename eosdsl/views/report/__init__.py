"""A benchmark's results: in the terminal, as tables for papers, and as one HTML page."""
