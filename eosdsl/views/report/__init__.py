"""A benchmark's results: in the terminal, as tables for papers, and as one HTML page.

In reading order:
    tables            the tables and remarks that every form shows
    console           progress and the summary in the terminal
    write             `report`, which writes all the files
    spreadsheets      CSV
    markup            Markdown and LaTeX
    plots             performance profiles and other curves
    page.html.jinja   the page

It imports `views.sheet`, `views.terminal`, `views.figures`, `experiments` and the layers below.
"""
