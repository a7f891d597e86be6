// Half of the section through a sphere of radius 0.2, on the axis of a tube of radius 1.
Point(1) = {-5, 0, 0, 0.25};  Point(2) = {-0.2, 0, 0, 0.02};  Point(3) = {0, 0, 0};
Point(4) = {0, 0.2, 0, 0.02};  Point(5) = {0.2, 0, 0, 0.02};  Point(6) = {5, 0, 0, 0.25};
Point(7) = {5, 1, 0, 0.25};  Point(8) = {0, 1, 0, 0.1};  Point(9) = {-5, 1, 0, 0.25};
Line(1) = {1, 2};  Circle(2) = {2, 3, 4};  Circle(3) = {4, 3, 5};  Line(4) = {5, 6};
Line(5) = {6, 7};  Line(6) = {7, 8};  Line(7) = {8, 9};  Line(8) = {9, 1};
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};
Physical Curve("sphere") = {2, 3};
Physical Curve("tube") = {5:8};
Physical Surface("fluid") = {1};
