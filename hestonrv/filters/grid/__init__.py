"""The exact likelihood, by a filter on a grid of V.

V at the windows' ends is a Markov chain. Given both ends of a window, its Y and its return have a known law,
so the likelihood is a sum over paths on the grid, which a forward recursion takes one window at a time.

    cells        the grid, chosen from the model and the data
    bridge       the exact transition, and the moments of the integrated variance between two ends
    noise        the law of Y about the integrated variance
    readings     what the filter takes from each window
    tables       all that is known of a pair of cells before any data is seen
    recursions   the compiled passes over the windows
    predictions  where each reading fell in its predicted law
    passes       the likelihood and the filter, from all these
"""
