"""For oracles that do not fit the language, or that have changed.

    audit            questions whose answers the proof foretells
    quota_audit      those that try quotas with other tasks
    angle_audit      those that try rules by angle, also of another day
    contradictions   rejections that no candidate explains, and the wider language that does
    shrinking        the images that a rejection needs
    fallback, moves  the search in the widest language, and its insertions and swaps
    wishes           whether the oracle rejects half a group, which it must not
    drift            an earlier journal as a guide

Of `certified` it imports everything but `stopping` and `method`.
"""
