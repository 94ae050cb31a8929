// The shoulder of a shaft, between the diameters 40 and 24: a quarter of it, along the z axis.
SetFactory("OpenCASCADE");
DefineConstant[fillet = 2];

Point(1) = {0, 0, -30};
Point(2) = {20, 0, -30};
Point(3) = {20, 0, 0};
Point(4) = {12 + fillet, 0, 0};
Point(5) = {12 + fillet, 0, fillet};
Point(6) = {12, 0, fillet};
Point(7) = {12, 0, 30};
Point(8) = {0, 0, 30};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Circle(4) = {4, 5, 6};
Line(5) = {6, 7};
Line(6) = {7, 8};
Line(7) = {8, 1};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Extrude{{0, 0, 1}, {0, 0, 0}, Pi / 2}{Surface{1};}
