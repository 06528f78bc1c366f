"""How likely each candidate is to hold. Estimates choose questions, and prove nothing.

    priors              the chances given the acceptances, by a law for each family
    separation_curves   the law of the pairs, which is fitted to the answers
    posterior           the chances given the rejections too
    risks               the posterior in the form that a local search can use
    slews               a soft model of slews, for when rules on rolls have proved false

Of `certified` it imports `inference`, `time_index` and `params`.
"""
