# An estimator of one's own against ours, on the same paths:
#
#   hestonrv run examples/gmm.yaml --plugin examples/gmm.py

title: Conditional-moment GMM against the likelihoods
seed: 1
model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5}

experiments:
  rivals:
    kind: estimation
    eps: 1/252
    J: 78
    regimes:
      days: {T: 10}           # years
    estimators: [gmm, qmle, mle]
    bound: true
    paths: 200
