"""Generated instances, the benchmark runner and its statistics."""
