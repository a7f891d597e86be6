// Schaefer and Turek's channel with a cylinder, in hexahedra. It is the half with z < H/2.
n = 6;  // Cells along a quarter of the cylinder.
H = 0.41;  r = 0.05/Sqrt(2);
xs[] = {0, 0.3, 0.7, 2.5};
For i In {0:3}
  Point(1 + i) = {xs[i], 0, 0};  Point(5 + i) = {xs[i], H, 0};  Line(7 + i) = {1 + i, 5 + i};
EndFor
For i In {0:2}
  Line(1 + i) = {1 + i, 2 + i};  Line(4 + i) = {5 + i, 6 + i};
EndFor
Point(10) = {0.5, 0.2, 0};
Point(11) = {0.5 - r, 0.2 - r, 0};  Point(12) = {0.5 + r, 0.2 - r, 0};
Point(13) = {0.5 + r, 0.2 + r, 0};  Point(14) = {0.5 - r, 0.2 + r, 0};
corners[] = {2, 3, 7, 6};  sides[] = {2, 9, -5, -8};
For i In {0:3}
  Circle(11 + i) = {11 + i, 10, 11 + (i + 1)%4};  Line(21 + i) = {11 + i, corners[i]};
EndFor
For i In {0:3}
  Curve Loop(1 + i) = {21 + i, sides[i], -(21 + (i + 1)%4), -(11 + i)};  Plane Surface(1 + i) = {1 + i};
EndFor
Curve Loop(5) = {1, 8, -4, -7};  Plane Surface(5) = {5};
Curve Loop(6) = {3, 10, -6, -9};  Plane Surface(6) = {6};
Transfinite Curve{2, 5, 7:14} = n + 1;
Transfinite Curve{21:24} = 1.5*n + 1 Using Progression 14^(1/(1.5*n));
Transfinite Curve{1, 4} = n/2 + 1;
Transfinite Curve{3, 6} = 1.5*n + 1 Using Progression 6^(1/(1.5*n));
Transfinite Surface{1:6};
Recombine Surface{1:6};
For i In {0:n - 1}
  ones[i] = 1;  heights[i] = (5^((i + 1)/n) - 1)/4;
EndFor
Extrude {0, 0, H/2} { Surface{1:6}; Layers{ones[], heights[]}; Recombine; }

e = 1e-6;
inlet[] = Surface In BoundingBox{-e, -e, -e, e, 1, 1};
outlet[] = Surface In BoundingBox{2.5 - e, -e, -e, 3, 1, 1};
Physical Surface("inlet") = inlet[];
Physical Surface("outlet") = outlet[];
Physical Surface("cylinder") = Surface In BoundingBox{0.44, 0.14, -e, 0.56, 0.26, 1};
Physical Surface("middle") = Surface In BoundingBox{-e, -e, H/2 - e, 3, 1, 1};
Physical Surface("walls") = {1:6, Surface In BoundingBox{-e, -e, -e, 3, e, 1}, Surface In BoundingBox{-e, H - e, -e, 3, 1, 1}};
Physical Volume("fluid") = Volume{:};
