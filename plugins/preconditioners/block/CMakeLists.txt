runnel_bundled_plugin(LIBRARIES multifrontal MPI::MPI_CXX)
