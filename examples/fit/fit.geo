// A hub on a hollow shaft, in millimetres. Both are drawn with the nominal radius.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 20, 30};
Cylinder(2) = {0, 0, 0, 0, 0, 20, 15};
Cylinder(3) = {0, 0, 0, 0, 0, 20, 8};
BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2};};
BooleanDifference(5) = {Volume{2}; Delete;}{Volume{3}; Delete;};
Physical Volume("hub") = {4};
Physical Volume("shaft") = {5};
