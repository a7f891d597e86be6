runnel_bundled_plugin()
target_sources(solid PRIVATE ../../boundary_conditions/free_surface/volume.cpp)
