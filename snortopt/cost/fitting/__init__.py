"""From measured runs to coefficients. Only calibration needs this."""
