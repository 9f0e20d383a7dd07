"""Case files, and `batch` and `audit`, which read them."""

from exactref.moved import forward

__getattr__ = forward(__name__, format=["Case"])
