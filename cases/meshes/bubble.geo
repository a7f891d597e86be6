// Half of a box, with half of a bubble on its left side.
DefineConstant[ near = 0.025, far = 0.08 ];
Point(1) = {0.5, 0, 0, far};  Point(2) = {1, 0, 0, far};  Point(3) = {1, 2, 0, 2*far};  Point(4) = {0.5, 2, 0, 2*far};
Point(5) = {0.5, 0.75, 0, near};  Point(6) = {0.75, 0.5, 0, near};  Point(7) = {0.5, 0.25, 0, near};  Point(8) = {0.5, 0.5, 0};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};  Line(4) = {4, 5};  Line(7) = {7, 1};  Line(8) = {5, 7};
Circle(5) = {5, 8, 6};  Circle(6) = {6, 8, 7};
Curve Loop(1) = {1:7};  Plane Surface(1) = {1};  Curve Loop(2) = {8, -6, -5};  Plane Surface(2) = {2};
Physical Curve("ends") = {1, 3};  Physical Curve("side") = {2};  Physical Curve("middle") = {4, 7, 8};
Physical Curve("interface") = {5, 6};  Physical Surface("liquid") = {1};  Physical Surface("bubble") = {2};
