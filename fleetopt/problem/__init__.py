"""YAML to a validated, immutable problem. Knows nothing of matrices."""
