"""A steel bar of 200 x 100 x 100 mm on rollers, from arrays.

It is pulled, then also pressed from above. bar.c and bar.f90 do the same.
"""

import numpy as np

import betti

LEFT, RIGHT, FRONT, BACK, BOTTOM, TOP = range(1, 7)

nodes = [(x, y, z) for z in (0, 100) for y in (0, 100) for x in (0, 200)]
faces = [(0, 2, 6, 4), (1, 3, 7, 5), (0, 1, 5, 4), (2, 3, 7, 6), (0, 1, 3, 2), (4, 5, 7, 6)]
triangles = [half for a, b, c, d in faces for half in ((a, b, c), (a, c, d))]
tags = np.repeat([LEFT, RIGHT, FRONT, BACK, BOTTOM, TOP], 2)

model = betti.Model({"material": {"young": 200000, "poisson": 0.3}, "solver": {"tolerance": 1e-9}})
model.set_mesh(nodes, triangles, tags)
model.add_condition(groups=LEFT, displacement_x=0)
model.add_condition(groups=FRONT, displacement_y=0)
model.add_condition(groups=BOTTOM, displacement_z=0)
model.add_condition(groups=RIGHT, pressure=-100)
on_top = model.add_condition(groups=TOP)

for pressure in (0, 50):  # The second load case reuses the assembly.
    on_top.set(pressure=pressure)
    corner = model.solve().displacement[7]
    print("the far corner moves by {:.9f} {:.9f} {:.9f} mm".format(*corner))
