"""Work over many designs: a sweep's points, formulas fitted to them, and decision matrices."""
