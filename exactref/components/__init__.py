"""Routes to the component laws P_kappa, which know nothing of the alternative."""
