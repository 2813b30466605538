# A simulated price file with known parameters, on which to try `fit`:
#
#   hestonrv simulate example
#   hestonrv fit outputs/example/stock/prices.csv

title: A simulated stock
seed: 1
model: {kappa: 5, theta: 0.04, gamma: 0.5, rho: -0.5, mu: 0.05}   # a year is 252 weekdays

experiments:
  stock:
    kind: prices
    days: 20*252
    J: 78                     # returns a session: one each five minutes
    session: 09:30-16:00
    timezone: America/New_York
    start: 2005-01-03
    price: 100
    overnight: 0              # the share of each day's variance that falls between close and open
