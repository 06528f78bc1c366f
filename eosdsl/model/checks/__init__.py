"""What can be said of a valid instance, or of a schedule for it, without solving.

In reading order:
    rule_text    a rule's text, cut short for a table or a message
    breaches     the windows and rules that a schedule breaks
    basis_size   how many rules the language admits
    misfits      hidden rules that the language cannot express
    angle_fit    whether hidden separations are one function of the angle
    misspellings resources that no rule limits, named almost as one that a rule does
    near_pairs   the pairs of placements that it compares

It imports the rest of `model`, which imports nothing of it.
"""
