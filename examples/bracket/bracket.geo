// A wall bracket in millimetres: a plate with four bolt holes, an arm with two windows and an eye.
SetFactory("OpenCASCADE");

// The arm is 10 thick. Its lower edge rises at `slope` and is tangent to the eye.
slope = 16 * Pi / 180;
Point(1) = {6, -5, 86};
Point(2) = {120, -5, 86};
Point(3) = {120, -5, 70};
Point(4) = {120 + 16 * Sin(slope), -5, 70 - 16 * Cos(slope)};
Point(5) = {6, -5, 70 - 16 / Cos(slope) - 114 * Tan(slope)};
Line(1) = {1, 2};
Circle(2) = {4, 3, 2};
Line(3) = {4, 5};
Line(4) = {5, 1};
Curve Loop(1) = {1, -2, 3, 4};
Plane Surface(1) = {1};
Extrude {0, 10, 0} { Surface{1}; }
Delete { Point{3}; }

// The plate, and a fillet where the arm meets it.
Box(2) = {0, -32, 0, 14, 64, 106};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
root() = Curve In BoundingBox{13, -6, 10, 15, 6, 90};
body() = Fillet{3}{root()}{5};

Cylinder(11) = {0, -21, 14, 14, 0, 0, 5.5};
Cylinder(12) = {0, 21, 14, 14, 0, 0, 5.5};
Cylinder(13) = {0, -21, 92, 14, 0, 0, 5.5};
Cylinder(14) = {0, 21, 92, 14, 0, 0, 5.5};
Cylinder(15) = {46, -5, 59, 0, 10, 0, 17};
Cylinder(16) = {85, -5, 65, 0, 10, 0, 12};
Cylinder(17) = {120, -5, 70, 0, 10, 0, 8};
BooleanDifference(20) = {Volume{body()}; Delete;}{Volume{11:17}; Delete;};

bolts() = Surface In BoundingBox{-1, -28, 7, 15, -14, 99};
bolts() += Surface In BoundingBox{-1, 14, 7, 15, 28, 99};
Physical Surface("bolts") = {bolts()};
Physical Surface("eye") = Surface In BoundingBox{111, -6, 61, 129, 6, 79};
Physical Volume("steel") = {20};
