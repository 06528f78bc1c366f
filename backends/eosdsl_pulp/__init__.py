"""PuLP."""
