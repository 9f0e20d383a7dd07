"""The F test's power under skewness and kurtosis (Srivastava 1959)."""

from exactref.moved import forward

__getattr__ = forward(__name__, anova=["EdgeworthAnova", "EdgeworthTerms", "EdgeworthWarning"])
