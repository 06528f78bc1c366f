"""For oracles that do not fit the language, or that have changed.

    audit            questions whose answers the proof foretells
    contradictions   rejections that no candidate explains
    slew_search      improving the schedule once rules on rolls have proved false
    wishes           whether the oracle rejects half a group, which it must not
    drift            an earlier journal as a guide

Of `certified` it imports everything but `stopping` and `method`.
"""
