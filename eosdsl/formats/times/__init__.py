"""Dates and times as other tools write them, turned into UTC.

In reading order:
    zones     offsets, named zones and time scales
    cells     the date, time and zone in one cell
    columns   what a table's headings and title add: the zone and the order of dates
    sides     columns of zones, offsets and AM or PM beside the times
    periods   columns of first and last times under any headings, and dates with no time
    lengths   lengths of time, and their units

It imports `formats.tables`, `formats.notices` and `errors`.
"""
