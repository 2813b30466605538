from hestonrv import Heston, Sampling
from hestonrv.model import Noise
from hestonrv.simulation import Case, make_scheme
from hestonrv.simulation.streams import stream_key


def test_a_key_is_fixed_text_whatever_the_repr_and_the_later_fields(monkeypatch):
    monkeypatch.setattr(Heston, "__repr__", lambda self: "a model")
    case = Case(Heston(1.7, 4, 2, noise=Noise(0.1)), Sampling(0.1, 7, 3, 0.2, "kernel"))
    assert stream_key(((1,), make_scheme("euler", 1e-5), case)) == (
        "((1,), Euler(dt=1e-05), Case(model=Heston(kappa=1.7, theta=4.0, gamma=2.0, rho=0.0, mu=0.0, "
        "v0='stationary'), sampling=Sampling(eps=0.1, J=7, N=3, delta=0.2)))"
    )
