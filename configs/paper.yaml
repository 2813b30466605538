# Every table and figure of Azencott, Ren and Timofeyev, "Realized volatility and parametric
# estimation of Heston SDEs", at full size.
#
# To start a study of your own, copy this file and drop `claims` and `published`.
# docs/configs.md lists every key.

title: Realized volatility and parametric estimation of Heston SDEs
seed: 1
claims: paper                 # open the report with a verdict on each of the paper's claims

# The paper does not state v0; 2 is the value that fits its Table 1. `stationary` is also allowed.
model: {kappa: 1.7, theta: 4, gamma: 2, mu: 0.05, v0: 2}

experiments:                  # each name becomes a folder
  table1:
    kind: lq_error            # ||Y - V||_q for the window that ends at T
    title: Errors of realized variance (Table 1 and Figure 2)
    rho: [0, 0.3, 0.7]        # every combination of the lists is a job; one value needs no brackets
    eps: [0.005, 0.01, 0.02, 0.05, 0.1]
    J: [10, 40, 1/eps, 1/eps^2]   # rules in eps: + - * / ^ sqrt() log(), rounded to a whole number
    q: [2, 4]
    T: 1
    paths: 200000
    groups: 200               # the paper reports the mean over groups, and 1.96 times their spread
    scheme: block             # or `euler`, with a step such as `dt: 1e-4`
    published:                # shown beside the simulated and exact values
      source: Azencott, Ren and Timofeyev, Table 1 (kappa 1.7, theta 4, gamma 2)
      rho: 0
      eps: [0.005, 0.01, 0.02, 0.05, 0.1]
      rows:
        - {J: 10, q: 2, value: [1.85, 1.85, 1.86, 1.88, 1.94], band: [0.13, 0.14, 0.14, 0.14, 0.14]}
        - {J: 10, q: 4, value: [2.98, 3.00, 3.01, 2.99, 3.09], band: [0.58, 0.6, 0.63, 0.52, 0.58]}
        - {J: 40, q: 2, value: [0.95, 0.96, 0.98, 1.05, 1.15], band: [0.07, 0.07, 0.07, 0.07, 0.08]}
        - {J: 40, q: 4, value: [1.52, 1.53, 1.56, 1.63, 1.76], band: [0.24, 0.24, 0.27, 0.22, 0.24]}
        - {J: 1/eps, q: 2, value: [0.45, 0.64, 0.90, 1.39, 1.94], band: [0.03, 0.05, 0.07, 0.09, 0.15]}
        - {J: 1/eps, q: 4, value: [0.71, 1.01, 1.41, 2.20, 3.09], band: [0.1, 0.15, 0.24, 0.38, 0.58]}
        - {J: 1/eps^2, q: 2, value: [0.16, 0.23, 0.34, 0.57, 0.90], band: [0.008, 0.013, 0.019, 0.033, 0.056]}
        - {J: 1/eps^2, q: 4, value: [0.23, 0.32, 0.48, 0.83, 1.34], band: [0.017, 0.028, 0.041, 0.074, 0.16]}

  estimators:
    kind: estimation          # errors of the estimators, over many long paths
    title: Errors of the estimators (Figures 3 to 5)
    rho: [0]
    eps: [0.01, 0.02, 0.05, 0.1]
    J: [1/eps, 1/eps^2]       # the paper leaves out J = 1/eps^2 at eps = 0.01
    regimes:                  # N windows whose ends are delta apart; name as many as you like
      optimal: {N: 50*eps^-1.5, delta: eps^0.5}
    lag: [0.6, 0.3, delta]    # rounded to a multiple of delta; `auto` lets each path choose
    estimators: [direct, paper]   # also: corrected, qmle, qmle_pinned
    paths: 1000

  paths:
    kind: snapshot            # one path of V, with Y beside it
    title: Snapshots (Figure 1)
    eps: [0.01]
    J: [10, 40, 1/eps, 1/eps^2]
    T: 1
    delta: eps/2              # the window slides by half its length
