"""Response spectra: from design codes, from tables and from recorded motions."""
