"""The cases of AstroReason-Bench's agile Earth-observation problem, `aeossp_standard`.

In reading order:
    records      YAML mappings whose errors name the line
    case         a case's folder, read and checked
    conversion   a case as an instance that obeys the benchmark's verifier

It imports `missions.visibility`, `formats`, `model` and `errors`, and PyYAML only once it reads.
"""
