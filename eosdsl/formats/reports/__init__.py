"""Windows that another tool computed: STK, GMAT, OrbitPy, or a plain table.

In reading order:
    report     Report and Contact, which every kind is read into
    listings   reports with a window or a sample to a row
    columns    what the columns of such a report mean
    grids      reports on a grid of points

It imports `formats.tables`, `formats.times`, `formats.places`, `formats.notices` and `errors`.
"""
