"""Reading files."""

import io

import numpy as np
import tifffile
from PIL import Image

import digiconvex as dc

from . import inputs
from .common import Benchmark, newer


class Reading(Benchmark):
    params, param_names = ["csv", "npy", "png", "tiff"], ("format",)

    def setup(self, format):
        points, file = inputs.disc(10**6), io.BytesIO()
        if format == "csv":
            file.write(b"%d,%d\n" * len(points) % tuple(points.ravel().tolist()))
        elif format == "npy":
            np.save(file, points)
        elif format == "png":
            Image.fromarray(inputs.ball_mask(1000, 2)).save(file, "PNG")
        else:
            tifffile.imwrite(file, inputs.ball_mask(64, 3).astype(np.uint8), compression="zlib")
        self.data = file.getvalue()

    def time_read_points(self, format):
        dc.read_points(io.BytesIO(self.data))

    peakmem_read_points = time_read_points


class Images(Benchmark):
    def setup(self):
        file, notes = io.BytesIO(), {"axes": "ZYX", "spacing": 2, "unit": "um"}
        labels = inputs.noisy_ellipsoids().astype(np.uint16)
        tifffile.imwrite(file, labels, imagej=True, resolution=(4, 4), metadata=notes)
        self.data = file.getvalue()

    def time_read_image(self):
        newer("read_image")(io.BytesIO(self.data))


class Polytopes(Benchmark):
    def setup(self):
        matrix = "3 10\n" + ("{} " * 10 + "\n") * 3
        self.text = "".join(matrix.format(*own.T.flat) for own in inputs.small_sets(2000, 3, 6))

    def time_read_sets(self):
        newer("read_sets")(io.StringIO(self.text))
