"""The direct estimate of Q, which assumes no shape for the distribution of the stress.

Let u be the scores that must be sampled, φ their standard normal density, and h(u) the probability of failure given u,
with all else integrated out by `LimitStates.chance`. For any density q that covers the failures,

    Q = ∫ h(u)·φ(u) du ≈ mean of h(u)·w(u),   with u drawn from q and the weight w = φ/q.

That is importance sampling, and each h·w is called a term. `planning` finds the design points and fits q to pilot
samples, `tail_blocks` draws the terms, and `estimator` averages as many as the interval needs.

Where every solve is a full one, `calibration` makes a rough response of a cheap one, and only a few samples are solved.

A nonlinear model's solves are dear. Its pilots teach a `guide`, to which q is fitted in `guided`, and which picks each
sample from many candidates. The weight allows for that pick, so a poor guide costs precision and adds no bias.
"""
