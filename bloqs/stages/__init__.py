"""The seven stages of the paper, a module each."""
