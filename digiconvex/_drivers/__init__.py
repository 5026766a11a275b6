"""Python drivers: they prove bounds, choose the arithmetic and launch the kernels."""
