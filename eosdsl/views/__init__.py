"""Instances and results as people see them: in the terminal, in Jupyter and as pictures.

In reading order:
    sheet           what to show, apart from how: tables, facts and remarks
    store_levels    each store's level under a schedule
    instance_sheet, result_sheet, explanation_sheet   the sheet of each
    terminal        sheets, messages and progress as text
    notebook        sheets as HTML
    known_block     learned rules as .eos text
    figures         what every picture shares
    plots           the picture of a result
    timeline_plot   its windows, images, quotas, pairs and caps
    level_plot      its stores' levels
    time_axis       an axis with idle time cut out
    ground_plot     its targets and ground tracks
    display         gives instances and results their display methods
    report/         a benchmark's results

It may import every layer but `cli`. It imports matplotlib only when it draws.
"""
