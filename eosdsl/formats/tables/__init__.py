"""Tables as people save them, whatever they are about.

In reading order:
    headings     a heading as the name of a quantity and a qualifier
    rows         text or xlsx to rows; finding the header and its columns
    numbers      numbers and coordinates in any locale
    priorities   the column of priorities

It imports the modules of `formats`, `model` and `errors`, and no other sub-package of `formats`.
"""
