// The housing of a bearing: a ring on a web, on a foot with four bolt holes.
SetFactory("OpenCASCADE");
DefineConstant[fillet = 6];

// The outline of the web, with its fillets and the foot, is drawn in the plane y = -24.
Point(1) = {-70, -24, 0};
Point(2) = {70, -24, 0};
Point(3) = {70, -24, 14};
Point(4) = {32 + fillet, -24, 14};
Point(5) = {32 + fillet, -24, 14 + fillet};
Point(6) = {32, -24, 14 + fillet};
Point(7) = {32, -24, 60};
Point(8) = {0, -24, 60};
Point(9) = {0, -24, 92};
Point(10) = {-32, -24, 60};
Point(11) = {-32, -24, 14 + fillet};
Point(12) = {-32 - fillet, -24, 14 + fillet};
Point(13) = {-32 - fillet, -24, 14};
Point(14) = {-70, -24, 14};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Circle(4) = {4, 5, 6};
Line(5) = {6, 7};
Circle(6) = {7, 8, 9};
Circle(7) = {9, 8, 10};
Line(8) = {10, 11};
Circle(9) = {11, 12, 13};
Line(10) = {13, 14};
Line(11) = {14, 1};
Curve Loop(1) = {1:11};
Plane Surface(1) = {1};
Extrude{0, 48, 0}{Surface{1};}

Cylinder(2) = {0, -25, 60, 0, 50, 0, 22};
For k In {0:3}
  Cylinder(3 + k) = {58 * (2 * (k % 2) - 1), 13 * (2 * Floor(k / 2) - 1), -1, 0, 0, 16, 4.5};
EndFor
BooleanDifference(7) = {Volume{1}; Delete;}{Volume{2:6}; Delete;};

Physical Surface("bore") = Surface In BoundingBox{-23, -25, 37, 23, 25, 83};
Physical Surface("bolts") = {Surface In BoundingBox{53, -18, -1, 63, 18, 15},
                             Surface In BoundingBox{-63, -18, -1, -53, 18, 15}};
