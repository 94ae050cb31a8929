// The wall of a spherical cavern of radius 10 m. The rock around it needs no mesh.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 10};
