"""Whatever answers yes or no, and the journal of its answers.

In reading order:
    answer            a schedule with its yes or no
    calls             what an oracle is, and one call to it
    hidden            the oracle that answers from the hidden block
    prohibitions      a quick check of a schedule against many rules
    programs          oracles that are outside programs
    child             the process and pipes of such a program
    interrupts        Ctrl-C and the signals that mean the same
    journal           stored answers and the open questions
    journal_context   the facts of an instance that its answers depend on
    journal_scenario  the instance that those facts describe
    journal_file      the SQLite file
    journal_lock      one writer for each journal
    locks             file locks that no child inherits
    answer_files      answers as JSON, to export or to seed

It imports `formats`, `model` and `errors`, but not `solving`.
"""
