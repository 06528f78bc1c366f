"""Tasks, windows, rules, templates and schedules: immutable values with no I/O and no solver."""
