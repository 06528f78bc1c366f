"""A spacecraft's battery and memory over a plan, and its limits as known rules.

In reading order:
    flows   what sunlight and downlinks add over time, which the rules and the physics share
    rules   the `slew` and `store` rules, and what each image uses

It imports `missions.spacecraft`, `missions.visibility`, `missions.options`, `model` and `errors`.
"""
