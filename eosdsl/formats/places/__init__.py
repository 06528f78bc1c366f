"""Lists of targets: tables, GeoJSON and KML. Also ground stations, and cloud cover.

In reading order:
    target         Target and Request, which every list is read into
    reader         picks the format by a file's content, and makes names unique
    table          targets in CSV or xlsx
    requests       the columns of durations, deadlines, sensors, repeats and stereo
    coordinates    a table's columns of latitude and longitude
    angles         the unit and the sign that such a heading states
    titles         what a title says of them
    datums         a datum named in a title or in a column
    crs            the reference systems that count as WGS 84
    features       targets from the features of a map
    geojson, kml   the two kinds of map
    stations       ground stations, with the least elevation of each
    clouds         a table of cloud cover by place and time

It imports `formats.tables`, `formats.times`, the modules of `formats`, `model` and `errors`.
"""
