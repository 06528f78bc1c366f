"""From what is asked of each target, and when it is seen, to tasks and the rules that link them.

In reading order:
    windows   the slots in which each request's image may start, and why a request has none
    sensors   which satellites may take each image
    worth     the share of its priority that an image earns, by angle and by cloud
    series    repeats and stereo pairs as several tasks, with `lag` and `together`

It imports `missions.options`, `missions.visibility`, `formats`, `model` and `errors`.
"""
