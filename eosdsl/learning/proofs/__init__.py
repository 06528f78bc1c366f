"""Certificates, and a checker that shares no code with the learner.

    checker        whether a rule follows from answers, straight from the definitions
    implication    whether one rule implies another
    carrying       what the answers of another day prove about today
    certificate    the file
    verification   `verify`: a certificate's answers, rules and bound

It imports nothing of `learning.certified`, so that a fault there is not repeated here.
"""
