// A nozzle in the hemispherical head of a vessel: a quarter of it, turned about the z axis.
SetFactory("OpenCASCADE");
DefineConstant[radius = 200, wall = 20, bore = 50, neck = 14, fillet = 12, height = 330];

outer = radius + wall;
x = bore + neck + fillet;  // The centre of the fillet.
z = Sqrt((outer + fillet)^2 - x^2);
Point(1) = {0, 0, 0};
Point(2) = {radius, 0, 0};
Point(3) = {outer, 0, 0};
Point(4) = {x * outer / (outer + fillet), 0, z * outer / (outer + fillet)};
Point(5) = {x, 0, z};
Point(6) = {bore + neck, 0, z};
Point(7) = {bore + neck, 0, height};
Point(8) = {bore, 0, height};
Point(9) = {bore, 0, Sqrt(radius^2 - bore^2)};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Circle(3) = {4, 5, 6};
Line(4) = {6, 7};
Line(5) = {7, 8};
Line(6) = {8, 9};
Circle(7) = {9, 1, 2};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
sides[] = Extrude{{0, 0, 1}, {0, 0, 0}, Pi / 2}{Surface{1};};

Physical Surface("symmetry") = {1, sides[0], sides[2]};
Physical Surface("end") = {sides[6]};
Physical Surface("inside") = {sides[7], sides[8]};
