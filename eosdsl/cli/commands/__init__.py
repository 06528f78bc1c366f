"""One module for each command: a function whose docstring is the help, and its `register`.

In reading order:
    check           validate an instance, and judge a schedule
    solve           the best schedule under known and hidden rules
    learn           the best schedule that an oracle accepts
    explain         why a task was left out
    verify          check a certificate
    ask, tell       learn one question at a time
    journal         list, export or seed answers
    import_         an instance from orbits or a report
    generate        a random instance
    export          the linear model, or the instance in another format
    backends        the solvers that are available
    bench, report   run a benchmark, and write its tables

A command may import any package, and the modules of `cli` other than `app`, but no other command.
"""
