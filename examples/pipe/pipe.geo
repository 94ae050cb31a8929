// A quarter of a short piece of a thick pipe, in millimetres.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 20, 50, Pi / 2};
Cylinder(2) = {0, 0, 0, 0, 0, 20, 25};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
