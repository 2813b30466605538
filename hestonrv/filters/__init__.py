"""Y and returns in; the likelihood and the law of V out."""
