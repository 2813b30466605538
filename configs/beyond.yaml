# Past the paper: its two conjectures, its advice on windows, and better estimators. Takes minutes.

title: "Beyond the paper: smaller windows and better estimators"
seed: 1
claims: conjectures
model: {kappa: 1.7, theta: 4, gamma: 2, mu: 0.05, v0: 2}

experiments:
  small_windows:              # is the L4 error of order J^-1/2, as conjectured, or J^-1/4, as bounded?
    kind: lq_error
    title: Errors of realized variance down to ε = 1e-5
    eps: [1e-5, 1e-4, 1e-3, 1e-2, 1e-1]
    J: [1/eps, eps^-1.5, 1/eps^2]
    paths: 1_000_000
    groups: 1000

  turning_point:              # where does the rate turn from eps to sqrt(eps)?
    kind: estimation
    title: The paper's estimator with J = 1/ε, down to ε = 1e-4
    eps: [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1]
    J: 1/eps
    regimes: &optimal
      optimal: {N: 50*eps^-1.5, delta: eps^0.5}
    lag: 0.6
    estimators: [direct, paper]
    paths: 12000*eps^0.5      # fewer where a path is long: 120 at eps = 1e-4, where N is 50 million
    figures: [bias, errors]

  all_estimators:
    kind: estimation
    title: All estimators in the paper's regime
    eps: [0.01, 0.02, 0.05, 0.1]
    J: 1/eps
    regimes: *optimal
    lag: 0.6
    estimators: [direct, paper, corrected, qmle, qmle_pinned, mle]
    paths: 1000
    fewer_paths: {mle: 30 + 1000*eps}
    figures: [errors, comparison]

  daily:
    kind: estimation
    title: All estimators on twenty years of five-minute returns
    model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, v0: stationary}   # changes the model above
    eps: 1/252
    J: 78
    regimes:
      days: {N: 20*252, delta: eps}
    lag: auto
    estimators: [direct, paper, corrected, qmle, qmle_pinned]
    paths: 1000

  returns_budget:             # for a given count of returns, is a wide window with many points best?
    kind: estimation
    title: Error against the number of returns observed
    eps: [0.005, 0.01, 0.02, 0.05, 0.1]
    J: [1/eps, eps^-1.5, 1/eps^2]
    regimes: *optimal
    lag: 0.6
    estimators: [paper, corrected]
    paths: 1000
    figures: [returns]
