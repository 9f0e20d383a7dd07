"""Study planning: the sample or the effect that reaches a power, and the effects that fit an observation."""

from exactref.moved import forward

__getattr__ = forward(
    __name__,
    effect=["required_multiple"],
    interval=["Interval", "noncentrality_interval"],
    sample=["Plan", "required_df_e"],
    sizes=["SizePlan", "required_sizes"],
)
