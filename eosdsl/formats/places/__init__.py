"""Lists of targets: tables, GeoJSON and KML.

In reading order:
    target         Target, which every list is read into
    reader         picks the format by a file's content, and makes names unique
    table          targets in CSV or xlsx
    coordinates    a table's columns of latitude and longitude
    angles         the unit and the sign that such a heading states
    titles         what a title says of them
    datums         a datum named in a title or in a column
    crs            the reference systems that count as WGS 84
    features       targets from the features of a map
    geojson, kml   the two kinds of map

It imports `formats.tables`, the modules of `formats`, `model` and `errors`.
"""
