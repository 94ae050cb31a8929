// The road's surface in millimetres, with the print of a wheel.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 160};
Disk(2) = {0, 0, 0, 600};
BooleanFragments{Surface{1, 2}; Delete;}{}
Physical Surface("wheel") = {1};
