"""The method that never guesses, and so can prove its schedule optimal."""
