# The exact likelihood beside the quasi-likelihood and the Cramér-Rao bound. Takes 14 minutes on two cores.

title: The exact likelihood
seed: 1
model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, mu: 0.05}

experiments:
  twenty_years: &days
    kind: estimation
    title: Twenty years of five-minute returns
    eps: 1/252
    J: 78
    regimes: {days: {T: 20}}
    estimators: [qmle, mle]
    bound: true
    paths: 500

  three_years:
    <<: *days
    title: Three years of five-minute returns
    regimes: {days: {T: 3}}
    paths: 1000

  hourly:
    <<: *days
    title: Ten years of six returns a day
    J: 6
    regimes: {days: {T: 10}}

  no_feller:
    <<: *days
    title: Ten years with the Feller condition violated
    model: {kappa: 12, theta: 0.0265, gamma: 1.5, rho: -0.7}
    regimes: {days: {T: 10}}

  closes:
    <<: *days
    title: Twenty years of daily closes
    model: {kappa: 3.689, theta: 0.032, gamma: 0.446, rho: -0.745}
    J: 1
    published:
      source: R's SVDNF, from the means and spreads in Table 5 of its vignette
      rows:
        - {estimator: mle, quantity: kappa, value: 1.39}
        - {estimator: mle, quantity: theta, value: 0.0064}
        - {estimator: mle, quantity: gamma, value: 0.036}
        - {estimator: mle, quantity: rho, value: 0.034}

  jumps:
    <<: *days
    title: Twenty years of daily closes with jumps
    model: {kappa: 3.689, theta: 0.032, gamma: 0.446, rho: -0.745, jumps: {rate: 5.125, mean: -0.05, sd: 0.026}}
    J: 1
    estimators: mle
    fit: bates
    paths: 150

  strong_drift:               # a return's drift is a quarter of its spread, which the moments of Y leave out
    <<: *days
    title: Yearly returns with a strong drift
    model: {kappa: 0.1, theta: 0.25, gamma: 0.1, rho: 0, mu: 0.125}
    eps: 1
    J: 1
    regimes: {years: {N: 40_000}}
    paths: 50
