# The coverage of qmle's intervals in hard cases: hestonrv run benchmarks/coverage.yaml

seed: 1
model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, mu: 0.05}

experiments:
  feller_fails: &days
    kind: estimation
    model: {kappa: 12, theta: 0.0265, gamma: 1.5, rho: -0.7}
    eps: 1/252
    J: 78
    regimes: {20_years: {N: 5040}, 3_years: {N: 756}, 1_year: {N: 252}}
    estimators: qmle
    paths: 4000
  short:
    <<: *days
    model: {}
    regimes: {5_years: {N: 1260}, 2_years: {N: 504}}
  daily_closes:
    <<: *days
    model: {}
    eps: 10/252
    J: 10
    regimes: {20_years: {N: 504}}
