// The flag's mesh with a coarser wake, for runs in time.
DefineConstant[ near = 0.009, far = 0.08 ];
Include "flag.geo";
