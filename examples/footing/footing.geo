// A patch of ground, in metres, with a circular footing of radius 1.5. Betti extends the patch.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1.5};
Disk(2) = {0, 0, 0, 6};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("footing") = {1};
Physical Surface("ground") = {2};

// The pressure jumps at the footing's edge, so the elements are smallest there.
Field[1] = MathEval;
Field[1].F = "0.05 + 0.15 * Abs(Sqrt(x^2 + y^2) - 1.5)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
