"""Where a satellite is and where it looks, computed from its orbit.

In reading order:
    tle          checking, repairing and writing two-line sets
    geometry     where a satellite, the ground and the Sun are
    sightlines   where a satellite looks as an image starts and ends
    slews        the time that it takes to turn from one image to the next

It imports `scenario` and what that builds on, and sgp4 only once an orbit is needed.
"""
