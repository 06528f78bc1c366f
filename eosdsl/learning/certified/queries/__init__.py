"""Which question to ask about a proposal. A poor choice costs calls, never correctness.

    cap_search   a question that says much about the caps; these come first
    probes       a question that bears on a proposal too unlikely to be asked whole
    witnesses    for each family, the smallest schedules that test one unknown
    runs         the witnesses of a cap

Of `certified` it imports everything but `robustness`, `stopping` and `method`.
"""
