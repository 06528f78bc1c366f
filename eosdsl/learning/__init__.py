"""Methods that learn rules from an oracle while they optimise, and their driver."""
