"""How the driver's questions reach an oracle, several at once if they may.

In reading order:
    open_batch     the questions that a method waits for, and their answers so far
    accounts       the calls made, and what is left of the budgets
    consultation   one batch put to the oracle: retries, failures and Ctrl-C
    jobs           where calls run: in the caller's thread, or in threads of their own
"""
