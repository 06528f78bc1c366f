"""Many tasks or rules at once, checked and built a column at a time.

In reading order:
    memos       values that recur, each worked out once
    objects     frozen objects from columns of checked values
    tasks       tasks with their accesses and windows
    pairwise    separations of two tasks, and forbidden combinations

The constructors define what is valid, and word the errors. This package builds just what they
would, and raises one of `DOUBTS` for anything else. It imports `model`'s tasks and rules.
"""
