near = 0.009;
far = 0.08;
Include "flag.geo";
