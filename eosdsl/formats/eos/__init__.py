"""The .eos language, read and written.

In reading order:
    grammar.lark   the statements; each kind of rule adds its own branch
    reader         text to an instance, a rule or a template
    errors         a syntax error as a line, a cause and a remedy
    writer         an instance to text

It imports `formats.files`, `model` and `errors`.
"""
