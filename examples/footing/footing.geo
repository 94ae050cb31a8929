// A patch of ground, in metres, with a circular footing of radius 1.5. Betti extends the patch.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1.5};
Disk(2) = {0, 0, 0, 6};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("footing") = {1};
Physical Surface("ground") = {2};
