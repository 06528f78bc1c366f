"""Instances from orbits, reports and published data, and an oracle that simulates a spacecraft.

In reading order:
    importing      `import_instance`, which picks the source by a file's content
    options        the flags of an import, checked
    from_orbits    an instance from orbital elements and targets
    histories      which element sets are of one satellite
    selection      which satellites the user means
    rotation       orbits over the Earth as it truly turns
    visibility     the slots in which each target is seen
    aiming         the roll and the pitch in those slots
    requests/      durations, deadlines, sensors, worth, repeats and stereo pairs
    slewing        a slew rate as known separations
    from_reports   an instance from another tool's windows
    spot5          the SPOT5 benchmark problems
    astro_reason/  the cases of the AstroReason benchmark
    spacecraft     the limits of slew, battery and memory, and their file
    onboard/       those limits over a plan, and as known rules
    physics        the oracle that checks a schedule against those limits
    physics_fit    where that oracle lies outside a language

It imports `formats`, `model` and `errors`, and the `orbits` extra only once an orbit is needed.
"""
