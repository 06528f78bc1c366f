"""The readers of targets: tables, GeoJSON and KML."""
