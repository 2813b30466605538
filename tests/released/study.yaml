# Every released key, and a real grid. The regimes and experiments are not in alphabetical order, on purpose.
title: What version 0.1.0 stored
seed: 11
claims: [paper, conjectures]
model: {kappa: 1.7, theta: 4, gamma: 2, rho: 0, mu: 0.05, v0: 2}
experiments:
  norms:
    kind: lq_error
    title: Norms
    rho: [0.7, 0]
    eps: [0.1, 0.01]
    J: [10, 1/eps^2]
    q: [2, 3, 4]
    T: 1
    paths: 40
    groups: 4
    published:
      source: a table
      rho: 0
      eps: [0.01, 0.1]
      rows:
        - {J: 10, q: 2, value: [1.85, 1.94], band: [0.14, 0.14]}
  fits:
    kind: estimation
    rho: [0, -0.5]
    eps: [0.1, 0.05]
    J: [1/eps, 4]
    regimes:
      optimal: {N: 20*eps^-1.5, delta: eps^0.5}
      adjacent: {N: 900}
    lag: [0.6, delta]
    estimators: [direct, paper]
    paths: 3
    figures: [lags]
  daily:
    kind: estimation
    model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, v0: stationary}
    eps: 1/252
    J: 78
    regimes:
      days: {N: 2520}
    lag: auto
    estimators: [corrected, qmle, qmle_pinned]
    paths: 3
    figures: [comparison]
  overlapping:
    kind: estimation
    eps: 0.1
    J: [10, 7]
    regimes:
      halves: {N: 800, delta: eps/2}
    lag: 0.3
    estimators: [paper, corrected]
    paths: 3
    figures: [errors]
  euler:
    kind: lq_error
    scheme: euler
    dt: 1e-5
    eps: 0.1
    J: 10
    q: 2
    T: 1
    paths: 70
  path:
    kind: snapshot
    eps: 0.1
    J: [10, 7]
    T: 0.5
    delta: eps/2
  stock:
    kind: prices
    model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, v0: stationary}
    days: 3
    J: 5
    overnight: 0.2
    session: 09:00-17:00
    timezone: Europe/Berlin
    start: 2020-03-26
    price: 50
