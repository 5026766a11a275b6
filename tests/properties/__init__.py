"""Every public question against the oracle, on sets that are built to be awkward."""
