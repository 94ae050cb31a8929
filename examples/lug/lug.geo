// A lug in millimetres: a shank 30 wide and 8 thick, which ends in an eye of radius 15.
SetFactory("OpenCASCADE");
Box(1) = {-90, -15, 0, 90, 30, 8};
Cylinder(2) = {0, 0, 0, 0, 0, 8, 15};
Cylinder(3) = {0, 0, 0, 0, 0, 8, 7};
BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{3}; Delete;};
Physical Surface("bore") = Surface In BoundingBox{-8, -8, -1, 8, 8, 9};
Physical Volume("lug") = {5};
