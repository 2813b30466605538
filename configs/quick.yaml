# The `paper` study with fewer paths, in a few seconds. A good template: copy it and change anything.
# docs/configs.md lists every key.

title: A quick look at the paper's study
seed: 1
claims: paper                 # a small run leaves many claims inconclusive; drop this in your own study
model: {kappa: 1.7, theta: 4, gamma: 2, mu: 0.05, v0: 2}   # v0 may be `stationary`

experiments:                  # each name becomes a folder
  table1:
    kind: lq_error            # ||Y - V||_q for the window that ends at T
    rho: [0, 0.3, 0.7]        # every combination of the lists is a job
    eps: [0.005, 0.01, 0.02, 0.05, 0.1]
    J: [10, 40, 1/eps, 1/eps^2]   # rules in eps, rounded to a whole number
    q: [2, 4]
    T: 1
    paths: 10000
    groups: 10                # must divide paths

  estimators:
    kind: estimation          # errors of the estimators, over many long paths
    eps: [0.01, 0.02, 0.05, 0.1]
    J: [1/eps, 1/eps^2]
    regimes:                  # N windows whose ends are delta apart
      optimal: {N: 50*eps^-1.5, delta: eps^0.5}
    lag: [0.6, 0.3, delta]    # or `auto`
    estimators: [direct, paper]   # also: corrected, qmle, qmle_pinned
    paths: 50

  paths:
    kind: snapshot            # one path of V, with Y beside it
    eps: 0.01
    J: [10, 40, 1/eps, 1/eps^2]
    T: 1
    delta: eps/2
