# What noise in prices and jumps do to realized variance and to the estimators, and which measure mends it.
# Takes about three minutes on two cores.

title: Noise, jumps and the measures that resist them
seed: 1
model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5}

experiments:
  advice:                     # the paper advises more returns in a window; where does that turn?
    kind: lq_error
    title: Realized variance against V, on clean and on noisy prices
    model:
      noise: {sd: [0, 0.0005]}   # a list under any parameter gets a column of its own
    eps: 1/252
    J: &counts [13, 26, 39, 78, 130, 195, 390, 780, 1560, 4680, 11700, 23400]   # from 30 minutes to 1 second
    q: 2
    T: 1/252
    paths: 10000

  measures:
    kind: lq_error
    title: The five measures under noise
    model: &noisy
      noise: {sd: 0.0005}     # in the log price
    measure: &all [rv, bipower, truncated, kernel, preaveraged]   # all see the same prices
    target: integrated        # the window's mean V, which is what a measure can hope to find
    eps: 1/252
    J: *counts
    q: 2
    T: 1/252
    paths: 10000

  clean: &estimation
    kind: estimation
    title: The estimators on clean prices, for reference
    eps: 1/252
    J: [78, 390]
    regimes:
      days: {T: 10}           # years
    estimators: [direct, paper, corrected, qmle, qmle_pinned, mle]
    paths: 500
    fewer_paths: {mle: 40}    # the first of the same paths
    figures: comparison

  noise:
    <<: *estimation
    title: The estimators on noisy one-minute returns
    model: *noisy
    measure: *all
    J: 390
    figures: [estimates, errors]

  jumps:
    <<: *estimation
    title: The estimators on five-minute returns with jumps
    model: &jumping
      jumps: {rate: 25, mean: 0, sd: 0.02}   # a fifth of the quadratic variation
    measure: *all
    J: 78
    figures: [estimates, errors]

  jumps_modelled:             # a robust measure takes jumps out of Y, but not out of the returns
    <<: *estimation
    title: Bates's model on five-minute returns with jumps
    model: *jumping
    measure: truncated
    J: 78
    estimators: mle
    fit: bates
