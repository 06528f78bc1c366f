"""Orbital elements, read into the two lines that SGP4 takes.

In reading order:
    element_set   ElementSet, which every kind is read into
    reader        picks the format by a file's content
    omm           the Orbit Mean-Elements Message, as KVN, XML, a table or JSON

It imports `formats.tables`, `formats.times`, the modules of `formats`, `model` and `errors`.
"""
