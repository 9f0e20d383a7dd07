"""The permutation law of Pillai's trace (Urquhart and Williams)."""

from exactref.moved import forward

__getattr__ = forward(__name__, trace=["PermutationTrace"])
