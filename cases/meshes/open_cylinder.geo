// A cylinder of unit diameter in a wide stream, with the domain of Sipp and Lebedev.
Point(1) = {-60, -30, 0, 10};
Point(2) = {200, -30, 0, 16};
Point(3) = {200, 30, 0, 16};
Point(4) = {-60, 30, 0, 10};
Point(5) = {0, 0, 0};
Point(6) = {0.5, 0, 0, 0.12};
Point(7) = {-0.5, 0, 0, 0.12};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};
Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

// The cells grow with the distance from the cylinder, and more slowly along its wake.
Field[1] = MathEval;
Field[1].F = "0.1 + 0.2*Sqrt(y^2 + Min(x, 0)^2) + 0.03*Max(x, 0) + 0.05*Max(x - 30, 0)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("sides") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};
