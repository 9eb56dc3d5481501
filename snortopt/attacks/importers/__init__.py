"""One module for each format of attack data. Each ends in weighted sequences of attack classes."""
