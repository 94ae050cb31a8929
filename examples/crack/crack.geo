// An elliptical crack with half-axes of 20 and 10 mm. One sheet stands for both of its faces.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 20, 10};

// K is read from the opening just behind the front, so the elements are smallest there.
Field[1] = MathEval;
Field[1].F = "0.15 + 2 * Abs(1 - Sqrt((x / 20)^2 + (y / 10)^2))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
