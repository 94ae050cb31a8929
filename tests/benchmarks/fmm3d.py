"""Prints the seconds of one FMM3D Stokeslet sum at 1e-6, on the cuboid's centroids at level 5."""

import time

import fmm3dpy
import jobs
import numpy as np

rows = [line.split() for line in jobs.cuboid_obj().splitlines()]
nodes = np.array([row[1:] for row in rows if row[0] == "v"], dtype=float)
triangles = nodes[np.array([row[1:] for row in rows if row[0] == "f"], dtype=int) - 1]
for _ in range(5):
    a, b, c = triangles.transpose(1, 0, 2)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    children = [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]
    triangles = np.concatenate([np.stack(child, axis=1) for child in children])
centroids = triangles.mean(axis=1).T
forces = np.random.default_rng(0).random(centroids.shape)
start = time.perf_counter()
fmm3dpy.stfmm3d(eps=1e-6, sources=centroids, stoklet=forces, ifppreg=1)
print(time.perf_counter() - start)
