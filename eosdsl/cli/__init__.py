"""The eosdsl command."""
