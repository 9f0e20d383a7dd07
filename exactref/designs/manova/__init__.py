"""MANOVA from data or from H and E."""

from exactref.moved import forward

__getattr__ = forward(__name__, analysis=["manova"])
