"""The few inner loops that NumPy cannot vectorise, in C, each beside the module that calls it."""
