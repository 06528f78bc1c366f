"""From orbits, targets and published data to instances; spacecraft physics."""
