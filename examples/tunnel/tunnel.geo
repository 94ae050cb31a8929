// A tunnel along y, 60 m under the ground, and its lining. Betti meshes the ground and its layers.
// The ends are round, so that no stress is singular.
SetFactory("OpenCASCADE");
radii[] = {3, 2.4};
For k In {0 : 1}
  Cylinder(10) = {0, 0, -15, 0, 0, 30, radii[k]};
  Sphere(11) = {0, 0, 15, radii[k], 0, Pi / 2};
  Sphere(12) = {0, 0, -15, radii[k], -Pi / 2, 0};
  BooleanUnion(k + 1) = {Volume{10}; Delete;}{Volume{11, 12}; Delete;};
EndFor
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} {Volume{1, 2};}
Translate {0, 0, -60} {Volume{1, 2};}
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2};};
Physical Volume("core") = {2};
Physical Volume("lining") = {3};
