# Not a plugin: the equation for the volume of a closed body of fluid, for solids and free surfaces.
runnel_shared_code(fluid_volume)
