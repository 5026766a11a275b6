"""The parts of `digiconvex.experiment`."""
