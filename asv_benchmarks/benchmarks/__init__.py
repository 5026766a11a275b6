"""The asv suite. `targets` holds the comparisons with peers."""
