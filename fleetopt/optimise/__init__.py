"""Optimisers as `step(state) -> state` over values and gradients. Knows nothing of structures."""
