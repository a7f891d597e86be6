runnel_import(mumps HEADER dmumps_c.h LIBRARIES dmumps mumps_common)
runnel_bundled_plugin(LIBRARIES runnel::mumps MPI::MPI_CXX)
