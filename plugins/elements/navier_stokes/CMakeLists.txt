# Not a plugin: the kernel that the two flow elements share.
runnel_shared_code(navier_stokes)
