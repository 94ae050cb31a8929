// A sector of a pipe's flange with one of its eight bolts, in millimetres. The other flange is its
// mirror image in z = 0, so the bolt ends there too.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 16, 70, Pi / 4};
Cylinder(2) = {0, 0, 0, 0, 0, 50, 38, Pi / 4};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
x = 55 * Cos(Pi / 8);
y = 55 * Sin(Pi / 8);
Cylinder(4) = {0, 0, 0, 0, 0, 50, 30};
Cylinder(5) = {x, y, 0, 0, 0, 16, 6.5};
BooleanDifference(6) = {Volume{3}; Delete;}{Volume{4, 5}; Delete;};
Cylinder(7) = {x, y, 0, 0, 0, 16, 5};
Cylinder(8) = {x, y, 16, 0, 0, 7, 10};
BooleanUnion(9) = {Volume{7}; Delete;}{Volume{8}; Delete;};
Physical Volume("flange") = {6};
Physical Volume("bolt") = {9};
