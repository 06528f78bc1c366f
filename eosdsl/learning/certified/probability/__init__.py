"""How likely each candidate is to hold. Estimates choose questions, and prove nothing.

    priors              the chances given the acceptances, by a law for each family
    separation_curves   the law of the pairs, which is fitted to the answers
    posterior           the chances given the rejections too
    risks               the posterior in the form that a local search can use
    past, past_runs     what another day's answers suggest of slews, and of stores and caps

For a wide language:
    guesses             the narrower one to guess in
    stores, stretches   its families, which stand for many quotas at once
    whole_runs          the chance of a quota, from those
    draws               what each task draws, where images prove to be unequal

Of `certified` it imports `inference`, `time_index` and `params`.
"""
