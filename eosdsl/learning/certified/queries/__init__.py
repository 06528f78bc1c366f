"""Which question to ask about a proposal. A poor choice costs calls, never correctness.

    examination  the choice, among those below and the proposal itself
    cap_search   a question that says much about the caps; these come first
    probes       a question that bears on a proposal too unlikely to be asked whole
    witnesses    for each family, the smallest schedules that test one unknown
    runs         the witnesses of a cap

In a wide language, where each rule needs a test of its own:
    proving      which guessed cause to test next
    cleared      the tasks and slots that tests are built from
    pair_tests, quota_tests   the tests

Of `certified` it imports everything but `robustness`, `stopping` and `method`.
"""
